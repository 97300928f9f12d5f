-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- Engines have shipped wrong answers to each of these.
-- NULL and types in IN:
SELECT 41 IN (NULL) AS result;
SELECT NULL IN ('oak', NULL) AS result;
SELECT 500 IN (3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 48, 51, 54, 57, 60, 63, 66, 69, 72, 75, 78, 81, 84, 87, 90, 93, 96, 99, 102, 105, 108, 111, 114, 117, 120, NULL) AS result;
SELECT NULL::int IN (11, 12, 13, 14) AND NULL::int IN (21, 22, 23, 24) AS result;
SELECT 90::int IN (20, 90, 10, 30) AS result;
SELECT 'NaN'::float8 IN (2.5::float8, 'NaN'::float8) AS result;
SELECT 6 IN (5.7, 9) AS result;
SELECT 7.25::float8 IN (7.25, 8) AS result;
SELECT ('elm'::text, NULL) IN (30, 40) AS result;

-- ANY, ALL and arrays:
SELECT 58 = ANY ('{7,NULL,19}'::int[]) AS result;
SELECT NULL::bigint = ALL ('{}'::bigint[]) AS result;
SELECT 'yew'::text <> ANY ('{}'::text[]) AS result;
SELECT 8 <> ALL (NULL::int[]) AS result;
SELECT 60 = ANY (ARRAY[[10, 20, 30], [40, 50, 60]]) AS result;
SELECT 30::int > ANY ('{4,100}') AS result;
SELECT 26::int = ANY (ARRAY[25, 26]) AS result;
SELECT '64' = ANY ('{32,64}'::int[]) AS result;
SELECT '{NULL,NULL}'::text[] <> '{}'::text[] AS result;

-- Rows and composites:
SELECT ROW(15, 40) <> ROW(16, 40) AS result;
SELECT (NULL::int, 6) IN ((8, 9), (NULL::int, 6)) AS result;
SELECT ROW('ivy'::text, 3) IS DISTINCT FROM ROW('ivy'::text, NULL::int) AS result;
SELECT ROW(4, NULL::text) = ANY (ARRAY[ROW(2, 'a'::text), ROW(4, NULL::text)]) AS result;
SELECT ROW(NULL::int, ROW(NULL::int, NULL::text)) IS NULL AS result;
SELECT (NULL::int, 5::int) <> (2, 6) AS result;
