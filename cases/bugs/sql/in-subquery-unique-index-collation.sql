-- pgconform case, format 2
-- needs PostgreSQL 12 or later
-- bug: IN repeats a row, trusting a unique index of another collation
-- releases: wrong in 12.10 to 17.10 and 18.0 to 18.3; right in 17.12 and 18.4 to 19.0; cannot run in 10.20 to 11.22
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE COLLATION any_case (provider = icu, locale = '@colStrength=secondary', deterministic = false);
CREATE TABLE words (word text UNIQUE);
CREATE TABLE wanted (word text COLLATE any_case);
INSERT INTO words VALUES ('x'), ('X');
INSERT INTO words SELECT g::text FROM generate_series(1, 100) g;
INSERT INTO wanted VALUES ('x');
ANALYZE words; -- advice
ANALYZE wanted; -- advice
SELECT count(*) FROM wanted WHERE word IN (SELECT word FROM words);
ROLLBACK;
