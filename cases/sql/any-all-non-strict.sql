-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL
CREATE FUNCTION same(int4, int4) RETURNS boolean LANGUAGE sql IMMUTABLE AS 'SELECT $1 IS NOT DISTINCT FROM $2';
CREATE OPERATOR === (PROCEDURE = same, LEFTARG = int4, RIGHTARG = int4);

-- An operator that is not strict can give a definite answer for NULL, but a NULL array is still null.
SELECT NULL === ANY (ARRAY[1, NULL]) AS result;
SELECT NULL === ALL (ARRAY[1, NULL]) AS result;
SELECT 1 === ANY (ARRAY[2, NULL]) AS result;
SELECT NULL === ANY (NULL::int4[]) AS result;
SELECT ROW(1, 2) === ROW(1, 2) AS result;

DROP OPERATOR === (int4, int4);
DROP FUNCTION same(int4, int4);
