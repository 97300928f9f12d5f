-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A cursor over an IN list skips a row after it turns round
-- releases: wrong in 17.0; right in 10.20 to 16.14 and 17.1 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE numbers (n int);
INSERT INTO numbers SELECT generate_series(1, 1000);
CREATE INDEX ON numbers (n);
SET enable_seqscan = off; -- advice
SET enable_bitmapscan = off; -- advice
DECLARE walk SCROLL CURSOR FOR SELECT n FROM numbers WHERE n IN (1, 2, 900) ORDER BY n;
MOVE FORWARD 1 IN walk;
MOVE BACKWARD 1 IN walk;
FETCH NEXT FROM walk;
ROLLBACK;
