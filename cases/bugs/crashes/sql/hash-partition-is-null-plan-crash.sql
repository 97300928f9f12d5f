-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: IS NULL on the middle column of a hash partition key crashes the planner
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE points (x int, y int, z int) PARTITION BY HASH (x, y, z);
CREATE TABLE even PARTITION OF points FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE odd PARTITION OF points FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO points VALUES (4, NULL, 6);
SELECT count(*) FROM points WHERE (x, z) = (4, 6) AND y IS NULL;
ROLLBACK;
