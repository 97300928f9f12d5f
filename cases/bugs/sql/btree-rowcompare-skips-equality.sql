-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A row comparison makes a B-tree scan skip an equality
-- releases: wrong in 17.0 to 17.12; right in 10.20 to 16.14 and 18.0 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE t (a int, b int);
INSERT INTO t SELECT 1, g FROM generate_series(1, 400) g;
INSERT INTO t VALUES (2, 1), (2, NULL);
CREATE INDEX ON t (a, b);
SELECT count(*) FROM t WHERE a = 1 AND (a, b) > (2, 0);
ROLLBACK;
