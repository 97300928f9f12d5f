-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL
SET TimeZone = 'UTC';
SET DateStyle = 'ISO, MDY';
SET IntervalStyle = 'postgres';
SET client_min_messages = 'error';
CREATE TYPE pair AS (a int4, b text);
CREATE TYPE npair AS (a numeric, b float8);
CREATE TYPE jp AS (a int4, j json);

-- Between bare constructors the operator is looked up for the fields, where it does not exist.
SELECT ROW(1.0) *= ROW(1.00) AS result;

-- Equal values may be stored differently, and no operator class is needed.
SELECT ROW(1.0)::record *= ROW(1.00)::record AS result;
SELECT '(1,0)'::npair *= '(1,-0)'::npair AS result;
SELECT '(1,{})'::jp *= '(1,{})'::jp AS result;
SELECT ROW('1 day'::interval)::record *= ROW('24:00:00'::interval)::record AS result;

-- The order is that of the stored bytes.
SELECT '(-1,a)'::pair *< '(1,a)'::pair AS result;
SELECT '(256,0)'::npair *< '(2,0)'::npair AS result;

DROP TYPE jp;
DROP TYPE npair;
DROP TYPE pair;
