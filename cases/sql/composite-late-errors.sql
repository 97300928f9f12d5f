-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL
CREATE TYPE jp AS (a int4, j json);

-- Field types must match exactly and have an equality, but only as far as the comparison gets.
SELECT ROW(ROW('a')) = ROW(ROW('a')) AS result;
SELECT ROW(1,2) = ANY (ARRAY[ROW(1,2::int8)]) AS result;
SELECT ROW(1,2) = ANY (ARRAY[ROW(2,2::int8)]) AS result;
SELECT ROW(1,2) < ANY (ARRAY[ROW(2,2,3)]) AS result;
SELECT ROW(1,2) < ANY (ARRAY[ROW(1,2,3)]) AS result;
SELECT '(1,{})'::jp = '(2,{})'::jp AS result;
SELECT '(1,{})'::jp = '(1,{})'::jp AS result;

-- A literal cannot be read as an anonymous record.
SELECT ROW(1,'a') = '(1,a)' AS result;

-- The planner drops a pair that a constant false has made moot, and with it the error.
SELECT ROW(ROW('a'),1) = ROW(ROW('a'),2) AS result;

DROP TYPE jp;
