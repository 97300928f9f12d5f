-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A hashed ANY gives false for NULL under an operator that is not strict
-- releases: wrong in 14.3 to 14.22, 15.0 to 15.17, 16.1 to 16.13, 17.0 to 17.9 and 18.0 to 18.3; right in 10.20 to 13.23, 14.23, 15.18, 16.14, 17.10 to 17.12 and 18.4 to 19.0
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
