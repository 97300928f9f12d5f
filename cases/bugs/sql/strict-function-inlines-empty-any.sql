-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A strict function with ANY over an empty array gives false for NULL
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE FUNCTION in_nothing(n int) RETURNS bool LANGUAGE sql IMMUTABLE STRICT AS $$SELECT n = ANY ('{}'::int[])$$;
CREATE TABLE numbers (n int);
INSERT INTO numbers VALUES (NULL);
SELECT in_nothing(n) FROM numbers;
ROLLBACK;
