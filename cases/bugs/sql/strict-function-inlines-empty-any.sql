-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A strict function with ANY over an empty array gives false for NULL
-- releases: wrong in 10.20 to 17.10 and 18.0 to 18.4; right in 17.12 and 18.6 to 19.0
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
