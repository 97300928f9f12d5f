-- pgconform case, format 1
-- accepts-invalid: PostgreSQL 10.23 gives error:42804
-- the target mutant:composite-mismatch-accepted gives false
-- shrunk from case 1558 of seed 1: ROW(10)::record <> ROW(10, '0'::int4)::record
\set VERBOSITY sqlstate
\pset null NULL
SELECT ROW() = ROW(0)::record AS result;
