-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- = and <> look at every pair, so an unequal pair decides even after a NULL.
SELECT ROW(NULL,1) = ROW(1,2) AS result;
SELECT ROW(1,NULL::int) = ROW(1,NULL::int) AS result;
SELECT ROW(NULL,1) <> ROW(1,2) AS result;
SELECT ROW(1,NULL) <> ROW(1,2) AS result;

-- Lengths and operators are checked before anything is compared.
SELECT ROW(1,2) < ROW(2,2,3) AS result;
SELECT ROW() = ROW() AS result;
SELECT ROW(1,'{}'::json) = ROW(2,'{}'::json) AS result;
