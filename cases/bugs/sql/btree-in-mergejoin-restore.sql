-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A merge join loses rows when it rewinds an index scan with IN
-- releases: wrong in 10.20 to 11.21, 12.10 to 12.15, 13.6 to 13.11, 14.3 to 14.9 and 15.0 to 15.4; right in 11.22, 12.17 to 12.22, 13.13 to 13.23, 14.11 to 14.23 and 15.5 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE few (k int);
CREATE TABLE many (k int, n int);
INSERT INTO few VALUES (1), (1);
INSERT INTO many SELECT 1, generate_series(1, 1000);
CREATE INDEX ON few (k);
CREATE INDEX ON many (k, n);
ANALYZE few; -- advice
ANALYZE many; -- advice
SET enable_seqscan = off; -- advice
SET enable_bitmapscan = off; -- advice
SET enable_hashjoin = off; -- advice
SET enable_nestloop = off; -- advice
SET enable_sort = off; -- advice
SET enable_material = off; -- advice
SELECT count(*) FROM few LEFT JOIN many ON few.k = many.k AND many.k IN (1, 2);
ROLLBACK;
