-- pgconform case, format 2
-- needs PostgreSQL 11 or later
-- bug: IS NULL on the middle column of a hash partition key crashes the planner
-- releases: wrong in 11.15 to 11.21, 12.10 to 12.15, 13.6 to 13.11, 14.3 to 14.9 and 15.0 to 15.4; right in 11.22, 12.17 to 12.22, 13.13 to 13.23, 14.11 to 14.23 and 15.5 to 19.0; cannot run in 10.20 to 10.23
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
