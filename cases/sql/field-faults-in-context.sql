-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- These faults show only where the operands are not all constants.
-- Lists over a column:
CREATE TABLE pgconform_t (id int, c1 int4);
INSERT INTO pgconform_t VALUES (1, NULL), (2, 11), (3, 21);
SELECT c1 IN (11, 12, 13, 14) AND c1 IN (21, 22, 23, 24) AS result FROM pgconform_t ORDER BY id;
DROP TABLE pgconform_t;
CREATE TABLE pgconform_t (id int, c1 int4);
INSERT INTO pgconform_t VALUES (1, 90), (2, 10), (3, 50), (4, NULL);
CREATE INDEX pgconform_i ON pgconform_t (c1);
SET enable_seqscan = off;
SELECT id FROM pgconform_t WHERE c1 IN (20, 90, 10, 30) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 IN (20, 90, 10, 30)) ORDER BY id;
RESET enable_seqscan;
DROP INDEX pgconform_i;
DROP TABLE pgconform_t;
CREATE TABLE pgconform_t (id int, c1 float8);
INSERT INTO pgconform_t VALUES (1, '7.25'), (2, '8'), (3, '9');
CREATE INDEX pgconform_i ON pgconform_t (c1);
SET enable_seqscan = off;
SELECT id FROM pgconform_t WHERE c1 IN (7.25, 8) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 IN (7.25, 8)) ORDER BY id;
RESET enable_seqscan;
DROP INDEX pgconform_i;
DROP TABLE pgconform_t;

-- Arrays in a filter:
CREATE TABLE pgconform_t (id int, c1 int8);
INSERT INTO pgconform_t VALUES (1, NULL), (2, 1);
SELECT id FROM pgconform_t WHERE c1 = ALL ('{}'::bigint[]) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 = ALL ('{}'::bigint[])) ORDER BY id;
DROP TABLE pgconform_t;
CREATE TABLE pgconform_t (id int, c1 text);
INSERT INTO pgconform_t VALUES (1, 'yew'), (2, NULL);
SELECT id FROM pgconform_t WHERE c1 <> ANY ('{}'::text[]) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 <> ANY ('{}'::text[])) ORDER BY id;
DROP TABLE pgconform_t;
CREATE TABLE pgconform_t (id int, c1 int4);
INSERT INTO pgconform_t VALUES (1, 30), (2, 3);
SELECT id FROM pgconform_t WHERE c1 > ANY ('{4,100}') ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 > ANY ('{4,100}')) ORDER BY id;
DROP TABLE pgconform_t;
CREATE TABLE pgconform_t (id int, c1 int4);
INSERT INTO pgconform_t VALUES (1, 26), (2, 27);
CREATE INDEX pgconform_i ON pgconform_t (c1);
SET enable_seqscan = off;
SELECT id FROM pgconform_t WHERE c1 = ANY (ARRAY[25, 26]) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 = ANY (ARRAY[25, 26])) ORDER BY id;
RESET enable_seqscan;
DROP INDEX pgconform_i;
DROP TABLE pgconform_t;
CREATE TABLE pgconform_t (id int, c1 text[]);
INSERT INTO pgconform_t VALUES (1, '{NULL,NULL}'), (2, '{}'), (3, NULL);
SELECT id FROM pgconform_t WHERE c1 <> '{}'::text[] ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT (c1 <> '{}'::text[]) ORDER BY id;
DROP TABLE pgconform_t;

-- A parameter takes its type from the array:
PREPARE pgconform_q AS SELECT $1 = ANY ('{32,64}'::int[]) AS result \; EXECUTE pgconform_q('64');
DEALLOCATE ALL;
PREPARE pgconform_q AS SELECT $1 = ANY ('{32,64}'::int[]) AS result \; EXECUTE pgconform_q('x');
DEALLOCATE ALL;

-- A NULL in the leading column of an index:
CREATE TABLE pgconform_t (id int, c1 int4, c2 int4);
INSERT INTO pgconform_t VALUES (1, NULL, 5), (2, NULL, 6), (3, 2, 6);
CREATE INDEX pgconform_i ON pgconform_t (c1, c2);
SET enable_seqscan = off;
SELECT id FROM pgconform_t WHERE (c1, c2) <> (2, 6) ORDER BY id;
SELECT id FROM pgconform_t WHERE NOT ((c1, c2) <> (2, 6)) ORDER BY id;
RESET enable_seqscan;
DROP INDEX pgconform_i;
DROP TABLE pgconform_t;
