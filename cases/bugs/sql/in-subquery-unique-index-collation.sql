-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: IN repeats a row, trusting a unique index of another collation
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
