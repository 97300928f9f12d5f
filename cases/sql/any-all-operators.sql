-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- Every element is tested, whatever the dimensions and bounds.
SELECT 2 = ANY ('[0:1][5:6]={{1,NULL},{2,3}}'::int[]) AS result;

-- Any operator that yields boolean serves.
SELECT 'abc' LIKE ANY ('{x%,NULL,a%}') AS result;
SELECT 'NaN'::float8 > ALL ('{Infinity}') AS result;
SELECT 'abc' NOT LIKE ALL (ARRAY['x%', 'y%']) AS result;
SELECT 'ABC' ILIKE ANY (ARRAY['a%']) AS result;
SELECT 'B' ~<~ ALL (ARRAY['a', 'b']) AS result;
SELECT 1 OPERATOR(pg_catalog.<) ANY (ARRAY[0, 2]) AS result;

-- The right side must be an array of a known type, and the operator boolean.
SELECT 1 = ANY (ARRAY[]) AS result;
SELECT 1 = ANY (1) AS result;
SELECT 1 + ANY (ARRAY[1]) AS result;
SELECT ARRAY[1] = ANY (ARRAY[ARRAY[1]]) AS result;
