-- pgconform case, format 2
-- needs PostgreSQL 12 or later
-- bug: A join partition by partition ignores the collation of IN
-- releases: wrong in 12.10 to 12.20, 13.6 to 13.16, 14.3 to 14.11, 15.0 to 15.8, 16.1 to 16.4 and 17.0; right in 12.21 to 12.22, 13.18 to 13.23, 14.15 to 14.23, 15.9 to 15.18, 16.5 to 16.14 and 17.1 to 19.0; cannot run in 10.20 to 11.22
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv
\set ON_ERROR_ROLLBACK on
BEGIN;
CREATE SCHEMA pgconform_case;
SET search_path = pgconform_case;

CREATE COLLATION any_case (provider = icu, locale = '@colStrength=secondary', deterministic = false);
CREATE TABLE words (word text COLLATE any_case) PARTITION BY LIST (word COLLATE "C");
CREATE TABLE lower_case PARTITION OF words FOR VALUES IN ('x');
CREATE TABLE upper_case PARTITION OF words FOR VALUES IN ('X');
INSERT INTO words VALUES ('x'), ('X');
ANALYZE words; -- advice
SET enable_partitionwise_join = on; -- advice
SELECT count(*) FROM words WHERE word IN (SELECT word FROM words other WHERE ascii(word) = 120);
ROLLBACK;
