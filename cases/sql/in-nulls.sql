-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- IN is an OR of equalities: a match wins, and otherwise a NULL gives null.
SELECT 1 IN (2, NULL) AS result;
SELECT 1 IN (1, NULL) AS result;
SELECT 1 IN (2, 3) AS result;
SELECT NULL IN (1, 2) AS result;

-- NOT IN is its negation, so with a NULL in the list it is never true.
SELECT 1 NOT IN (1, NULL) AS result;
SELECT 1 NOT IN (2, NULL) AS result;
SELECT 1 NOT IN (2, 3) AS result;

-- Rows in the list are compared as row constructors.
SELECT ROW(1,NULL::int) IN (ROW(1,NULL::int)) AS result;
SELECT (1, 2) IN ((1, NULL), (1, 2)) AS result;
SELECT (1, 2) NOT IN ((3, NULL), (4, 2)) AS result;
