-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: ANY on the left of an IN subquery raises an internal error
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
