-- pgconform case, format 1
-- rejects-valid: PostgreSQL 10.23 gives true
-- the target mutant:param-left-of-any-untyped gives error:42P18
-- shrunk from case 23 of seed 1: $1 <= ANY (ARRAY[ARRAY[16777216, 16777216]]::int4[])
\set VERBOSITY sqlstate
\pset null NULL
PREPARE pgconform_q AS SELECT $1 = ANY (ARRAY[0]) AS result \; EXECUTE pgconform_q('0');
DEALLOCATE ALL;
