-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A hashed IN subquery keeps the rows of the previous outer row
-- releases: wrong in 10.20 to 17.10 and 18.0 to 18.6; right in 17.12 and 18.7 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TABLE pair (n int);
CREATE TABLE keys (k int);
INSERT INTO pair VALUES (1), (2);
INSERT INTO keys VALUES (1), (2);
SELECT turn, (SELECT sum(r.n) FROM pair l, pair r WHERE (l.n = 1 AND r.n IN (SELECT k FROM keys WHERE k = turn)) OR (l.n = 2 AND r.n = 9)) FROM generate_series(1, 2) turn ORDER BY turn;
ROLLBACK;
