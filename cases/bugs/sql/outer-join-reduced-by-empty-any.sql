-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: ANY over an empty array turns an outer join into an inner one
-- releases: wrong in 10.20 to 17.10 and 18.0 to 18.4; right in 17.12 and 18.6 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE lists (id int, items int[]);
CREATE TABLE nothing (id int);
INSERT INTO lists VALUES (1, '{}');
SELECT count(*) FROM lists LEFT JOIN nothing ON lists.id = nothing.id WHERE (nothing.id = ANY (items)) IS FALSE;
ROLLBACK;
