-- pgconform case, format 2
-- needs PostgreSQL 11 or later
-- bug: IS NOT NULL beside IN prunes the default partition
-- releases: wrong in 11.15 to 17.10 and 18.0 to 18.4; right in 17.12 and 18.6 to 19.0; cannot run in 10.20 to 10.23
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE numbers (n int) PARTITION BY RANGE (n);
CREATE TABLE small PARTITION OF numbers FOR VALUES FROM (0) TO (100);
CREATE TABLE rest PARTITION OF numbers DEFAULT;
INSERT INTO numbers VALUES (7), (700);
SELECT count(*) FROM numbers WHERE n IS NOT NULL AND n IN (7, 700);
ROLLBACK;
