-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: NOT IN tries to hash a range whose bounds cannot be hashed
-- releases: wrong in 10.20 to 17.10 and 18.0 to 18.4; right in 17.12 and 18.6 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE TYPE price_range AS RANGE (subtype = money);
CREATE TABLE offers (price price_range);
INSERT INTO offers VALUES ('[3,7)');
SELECT price NOT IN (SELECT price FROM offers) AS absent FROM offers;
ROLLBACK;
