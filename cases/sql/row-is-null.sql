-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL
CREATE TYPE pair AS (a int4, b text);

-- A row IS NULL if all its fields are, and IS NOT NULL if none is. A nested row is not looked into.
SELECT ROW(1,NULL) IS NULL AS result;
SELECT ROW(1,NULL) IS NOT NULL AS result;
SELECT ROW(ROW(NULL)) IS NULL AS result;
SELECT ROW(NULL,NULL) IS NULL AS result;
SELECT ROW(1,2) NOTNULL AS result;
SELECT '(,)'::pair ISNULL AS result;

DROP TYPE pair;
