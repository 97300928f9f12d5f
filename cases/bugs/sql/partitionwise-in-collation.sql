-- pgconform case, format 2
-- needs PostgreSQL 10 or later
-- bug: A join partition by partition ignores the collation of IN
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
