-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: Pruning by the value of NULL IN (subquery) raises an internal error
-- releases: wrong in 18.0 to 18.6; right in 10.20 to 17.12 and 18.7 to 19.0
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
