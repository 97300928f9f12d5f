-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL

-- An ordering stops at the first pair that is unequal or holds a NULL on either side.
SELECT ROW(1,2,NULL) < ROW(1,3,0) AS result;
SELECT ROW(1,NULL) < ROW(1,2) AS result;
SELECT ROW(1,2) < ROW(1,NULL) AS result;
SELECT (1, 9) < (2, 0) AS result;
SELECT (1, 2) <= (1, 2) AS result;
SELECT (1, 3) <= (1, 2) AS result;
SELECT (2, NULL) >= (1, 5) AS result;

-- Any B-tree operator serves; a row of one field takes any boolean operator.
SELECT ROW('a','b') ~<~ ROW('a','c') AS result;
SELECT ROW('a','b') ~~ ROW('a','b') AS result;
SELECT ROW('a') ~~ ROW('a') AS result;
