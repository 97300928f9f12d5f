-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: Pruning by the value of NULL IN (subquery) raises an internal error
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE flags (flag bool) PARTITION BY LIST (flag);
CREATE TABLE raised PARTITION OF flags FOR VALUES IN ('t');
CREATE TABLE lowered PARTITION OF flags FOR VALUES IN ('f');
INSERT INTO flags VALUES (false);
SELECT count(*) FROM flags WHERE flag = (NULL::int IN (SELECT 1 WHERE false));
ROLLBACK;
