-- pgconform case, format 1
-- wrong-value: PostgreSQL 10.23 gives null
-- the target mutant:in-null-item-mismatch gives true
-- shrunk from: 1 NOT IN (2, NULL)
\set VERBOSITY sqlstate
\pset null NULL
SELECT 0 NOT IN (NULL) AS result;
