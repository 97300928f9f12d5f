-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL
CREATE TYPE pair AS (a int4, b text);

-- Unless both sides are bare constructors, two NULL fields are equal and NULL sorts last.
SELECT ROW(1,NULL::int)::record = ROW(1,NULL::int)::record AS result;
SELECT ROW(ROW(1,NULL::int)) = ROW(ROW(1,NULL::int)) AS result;
SELECT ROW(1,NULL::int) = ANY (ARRAY[ROW(1,NULL::int)]) AS result;
SELECT '(1,)'::pair > '(1,z)'::pair AS result;
SELECT NULL::pair = NULL::pair AS result;

DROP TYPE pair;
