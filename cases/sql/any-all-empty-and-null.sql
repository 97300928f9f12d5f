-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- An empty array gives false for ANY and true for ALL, even for NULL.
SELECT NULL::int = ANY ('{}'::int[]) AS result;
SELECT NULL::int = ALL ('{}'::int[]) AS result;
SELECT 1 = ANY ('{}'::int[]) AS result;
SELECT 1 = ALL ('{}'::int[]) AS result;

-- A NULL array gives null.
SELECT 1 = ANY (NULL::int[]) AS result;
SELECT 1 = ALL (NULL::int[]) AS result;

-- A NULL element matters only if no other element decides.
SELECT 1 = ANY (ARRAY[1,NULL]) AS result;
SELECT 1 = ALL (ARRAY[2,NULL]) AS result;
SELECT 1 = SOME (ARRAY[2,NULL]) AS result;
SELECT 1 = ALL (ARRAY[1,NULL]) AS result;
