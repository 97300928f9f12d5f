-- pgconform case, format 2
-- needs PostgreSQL 11 or later
-- bug: A bound with MINVALUE prunes the default partition
-- releases: wrong in 11.15 to 17.10 and 18.0 to 18.6; right in 17.12 and 18.7 to 19.0; cannot run in 10.20 to 10.23
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE points (x int, y int) PARTITION BY RANGE (x, y);
CREATE TABLE strip PARTITION OF points FOR VALUES FROM (1, MINVALUE) TO (2, 0);
CREATE TABLE rest PARTITION OF points DEFAULT;
INSERT INTO points VALUES (0, 3);
SELECT count(*) FROM points WHERE x BETWEEN 0 AND 1 AND y BETWEEN 0 AND 5;
ROLLBACK;
