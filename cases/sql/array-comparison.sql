-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- Arrays compare like composites; dimensions and bounds count too.
SELECT ARRAY[1,NULL] = ARRAY[1,NULL] AS result;
SELECT '[0:1]={1,2}'::int[] = '{1,2}' AS result;
SELECT ARRAY[1,NULL] > ARRAY[1,2] AS result;
SELECT ARRAY[1,9] < ARRAY[2] AS result;
SELECT ARRAY[[1,2]] = ARRAY[1,2] AS result;

-- Containment ignores order and shape, and never finds a NULL.
SELECT ARRAY[[1,2],[3,4]] @> ARRAY[4,1,1] AS result;
SELECT ARRAY[1,NULL] @> ARRAY[NULL::int] AS result;
SELECT '{}' <@ ARRAY[1] AS result;
SELECT ARRAY[NULL::int] && ARRAY[NULL::int] AS result;

-- Concatenation passes over a NULL array, but not a NULL element.
SELECT ARRAY[1] || NULL::int[] = ARRAY[1] AS result;
SELECT ARRAY[1] || NULL::int = ARRAY[1,NULL] AS result;
SELECT ARRAY[[1]] || 2 IS NULL AS result;
