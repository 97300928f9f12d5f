-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: IN over ONLY the same table loses the rows of its children
-- releases: wrong in 18.0 to 18.6; right in 10.20 to 17.12 and 18.7 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE parent (id int PRIMARY KEY);
CREATE TABLE child () INHERITS (parent);
INSERT INTO parent VALUES (7);
INSERT INTO child VALUES (7);
SELECT count(*) FROM parent WHERE id IN (SELECT id FROM ONLY parent);
ROLLBACK;
