-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A hash join for IN keeps the table of the previous outer row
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
