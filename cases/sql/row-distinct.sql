-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- IS DISTINCT FROM takes NULL as a value, and is never null.
SELECT ROW() IS DISTINCT FROM ROW() AS result;
SELECT ROW(1,NULL) IS DISTINCT FROM ROW(1,2) AS result;
SELECT ROW(1,NULL::int) IS NOT DISTINCT FROM ROW(1,NULL::int) AS result;
SELECT ROW(NULL,NULL) IS DISTINCT FROM NULL AS result;
