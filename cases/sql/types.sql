-- pgconform case, format 1
\set VERBOSITY sqlstate
\pset null NULL
SET TimeZone = 'UTC';
SET DateStyle = 'ISO, MDY';
SET IntervalStyle = 'postgres';
SET client_min_messages = 'error';
CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy');
CREATE TYPE fitted AS (a varchar(2), b numeric(3,1));

-- Values that are equal, or not, against first appearances.
SELECT 'NaN'::numeric = ANY ('{NaN}') AS result;
SELECT '-0'::float8 IN (0, 1) AS result;
SELECT 9007199254740993 IN (9007199254740992::float8) AS result;
SELECT 16777217 = ANY (ARRAY[16777216::float4]) AS result;
SELECT 'a '::char(3) IN ('a', 'b') AS result;
SELECT 'a '::varchar IN ('a', 'b') AS result;
SELECT 'a' COLLATE "C" > ALL (ARRAY['B', 'Z']) AS result;
SELECT '1 mon'::interval = ALL ('{30 days,720:00:00}') AS result;
SELECT date '2000-01-01' IN (timestamp '2000-01-01 00:00', timestamptz '2000-01-01 01:00+01') AS result;
SELECT 'infinity'::date > ALL ('{5874897-12-31}') AS result;
SELECT '24:00:00'::time > '23:59:59.999999' AS result;
SELECT '{"a":1,"a":1.0}'::jsonb = '{"a": 1}' AS result;
SELECT '[]'::jsonb < 'null' AS result;
SELECT '\x61'::bytea IN ('a', 'b') AS result;
SELECT '{A0000000-0000-0000-0000-00000000000B}'::uuid = 'a000000000000000000000000000000b' AS result;
SELECT 'happy'::mood > ALL ('{sad,ok}') AS result;
SELECT ROW('abc', 1)::fitted IS NULL AS result;
SELECT ROW('ab', 1.25)::fitted = '(ab,1.3)'::fitted AS result;

DROP TYPE fitted;
DROP TYPE mood;
