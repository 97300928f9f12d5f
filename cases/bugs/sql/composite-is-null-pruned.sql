-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: IS NULL prunes the partition of a composite whose fields are NULL
-- releases: wrong in 11.15 to 19.0; right in 10.20 to 10.23
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TYPE duo AS (m int, n int);
CREATE TABLE t (c duo) PARTITION BY LIST (c);
CREATE TABLE t_1 PARTITION OF t FOR VALUES IN ('(,)');
INSERT INTO t VALUES ('(,)');
SELECT count(*) FROM t WHERE c IS NULL;
ROLLBACK;
