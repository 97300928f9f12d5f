-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: ANY on the left of an IN subquery raises an internal error
-- releases: wrong in 17.0 to 17.6; right in 10.20 to 16.14 and 17.7 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE lists (items int[]);
INSERT INTO lists VALUES ('{7}');
SELECT (7 = ANY (items)) IN (SELECT true) AS found FROM lists;
ROLLBACK;
