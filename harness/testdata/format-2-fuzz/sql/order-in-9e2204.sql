-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- wrong-value: by the plain answer of PostgreSQL 10.23, the result is (2) (1)
-- the target mutant:order-in-list-ascends gives (1) (2)
-- shrunk from case 39 of seed 1: c1 IN (0, 0, 2220, 2487, -13, 1, 967, 2329, 1147, 2807, 1171, 633)
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE t (id int, c1 int);
INSERT INTO t VALUES (1, 1), (2, 2);
CREATE INDEX t_1 ON t (c1);
SELECT c1 FROM t WHERE c1 IN (1, 2) ORDER BY c1 DESC NULLS FIRST;
ROLLBACK;
