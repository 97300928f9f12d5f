-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: HAVING with *= filters rows before they are grouped
-- releases: wrong in 10.20 to 18.4; right in 18.6 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TYPE amount AS (n numeric);
CREATE TABLE amounts (a amount);
INSERT INTO amounts VALUES (ROW(2.5)), (ROW(2.50));
SELECT count(*) FROM amounts GROUP BY a HAVING a *= ROW(2.5)::amount;
ROLLBACK;
