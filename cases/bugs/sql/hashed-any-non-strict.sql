-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A hashed ANY gives false for NULL under an operator that is not strict
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE FUNCTION same(x int, y int) RETURNS bool LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN x = y; END';
CREATE OPERATOR =~= (LEFTARG = int, RIGHTARG = int, PROCEDURE = same, HASHES);
CREATE OPERATOR CLASS same_ops FOR TYPE int USING hash AS OPERATOR 1 =~=, FUNCTION 1 hashint4(int);
CREATE TABLE numbers (n int);
INSERT INTO numbers VALUES (NULL);
SELECT n =~= ANY ('{11,12,13,14,15,16,17,18,19}') AS found FROM numbers;
ROLLBACK;
