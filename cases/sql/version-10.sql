-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- Later versions answer these otherwise.
SELECT 'Infinity'::numeric > 0 AS result;
SELECT '{{}}'::int[] = '{}' AS result;
SELECT '{{1},{{2}}}'::int[] IS NULL AS result;
