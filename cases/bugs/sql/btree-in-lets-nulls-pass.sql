-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A B-tree scan with IN lets NULLs pass an inequality
-- releases: wrong in 17.0 to 17.12; right in 10.20 to 16.14 and 18.0 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE t (a int, b int, c int);
INSERT INTO t SELECT 2, NULL, g FROM generate_series(1, 1000) g;
CREATE INDEX ON t (a, b DESC, c);
SELECT count(*) FROM t WHERE a IN (1, 2) AND b > 0;
ROLLBACK;
