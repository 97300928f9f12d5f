-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A B-tree scan with IN lets NULLs pass an inequality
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
