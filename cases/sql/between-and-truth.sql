-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- BETWEEN is two comparisons, of rows too.
SELECT 2 BETWEEN 3 AND 1 AS result;
SELECT 2 BETWEEN SYMMETRIC 3 AND 1 AS result;
SELECT 0 BETWEEN 1 AND NULL AS result;
SELECT (1, 5) BETWEEN (1, 2) AND (2, 0) AS result;

-- The truth tests are never null.
SELECT (1 IN (2, NULL)) IS UNKNOWN AS result;
SELECT (1 IN (2, NULL)) IS NOT TRUE AS result;
SELECT NOT 1 IN (2, NULL) OR NULL IS NULL AS result;
