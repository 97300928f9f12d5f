-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- Two or more items without a column get one common type with the left side; a single item does not.
SELECT 0.1::float4 IN (0.1) AS result;
SELECT 0.1::float4 IN (0.1, 0.2) AS result;
SELECT 1 IN ('1.5', 2.5) AS result;
SELECT 1 IN ('1.5', 2) AS result;

-- Without a common type, each item is compared on its own.
SELECT '1' IN (1, 'a'::text) AS result;
SELECT 1 IN (1, true) AS result;

-- Items that hold a column take no part in the common type.
CREATE TABLE pgconform_t (id int, c1 float4, c2 numeric, c3 numeric);
INSERT INTO pgconform_t VALUES (1, '0.1', '0.1', '0.2');
SELECT c1 IN (c2, c3) AS result FROM pgconform_t ORDER BY id;
DROP TABLE pgconform_t;
