-- pgconform case, format 1
-- wrong-value: PostgreSQL 10.23 gives true
-- the target mutant:index-any-finds-nothing gives null
-- shrunk from case 2 of seed 1: c1 = ANY ('{11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31,32,33,34,35,36,37,38,39,40,41,42,-32769}')
\set VERBOSITY sqlstate
\pset null NULL
CREATE TABLE pgconform_t (id int, c1 int4);
INSERT INTO pgconform_t VALUES (1, 0);
CREATE INDEX pgconform_i ON pgconform_t (c1);
SET enable_seqscan = off;
SELECT id FROM pgconform_t WHERE c1 = ANY (ARRAY[0]) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 = ANY (ARRAY[0])) ORDER BY id;
RESET enable_seqscan;
DROP INDEX pgconform_i;
DROP TABLE pgconform_t;
