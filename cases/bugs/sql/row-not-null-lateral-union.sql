-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: IS NOT NULL passes the NULL of an outer join through a LATERAL UNION ALL
-- releases: wrong in 17.0 to 17.8 and 18.0 to 18.2; right in 10.20 to 16.14, 17.9 to 17.12 and 18.3 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE numbers (n int NOT NULL);
INSERT INTO numbers VALUES (7);
SELECT count(*) FROM numbers l LEFT JOIN numbers r ON l.n < r.n, LATERAL (SELECT l.n UNION ALL SELECT r.n) sides (n) WHERE ROW(sides.n) IS NOT NULL;
ROLLBACK;
