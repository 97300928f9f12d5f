-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A hash join for IN keeps the table of the previous outer row
-- releases: wrong in 10.20 to 12.15, 13.6 to 13.11, 14.3 to 14.5 and 15.0 to 15.3; right in 12.17 to 12.22, 13.13 to 13.23, 14.9 to 14.23 and 15.4 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE numbers (n int);
CREATE TABLE offsets (k int);
INSERT INTO numbers SELECT generate_series(1, 1000);
INSERT INTO offsets VALUES (10);
ANALYZE numbers; -- advice
ANALYZE offsets; -- advice
SELECT turn, (SELECT count(*) FROM numbers WHERE n IN (SELECT k + turn FROM offsets)) FROM generate_series(1, 3) turn ORDER BY turn;
ROLLBACK;
