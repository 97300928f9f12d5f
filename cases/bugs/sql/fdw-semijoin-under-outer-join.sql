-- pgconform case, format 3
-- needs PostgreSQL 10 or later
-- needs a database of its own
-- bug: postgres_fdw raises an internal error for an IN subquery under an outer join
-- releases: wrong in 17.0 to 17.4; right in 10.20 to 16.14 and 17.5 to 19.0
\set VERBOSITY sqlstate
\pset null NULL
\pset format csv

CREATE EXTENSION postgres_fdw;
CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1');
DO $$BEGIN EXECUTE format('ALTER SERVER itself OPTIONS (port %L, dbname %L)', current_setting('port'), current_database()); END$$;
DO $$BEGIN EXECUTE format('CREATE USER MAPPING FOR CURRENT_USER SERVER itself OPTIONS (user %L)', current_user); END$$;
CREATE TABLE near (id int, n int);
CREATE FOREIGN TABLE far (id int, n int) SERVER itself OPTIONS (table_name 'near');
INSERT INTO far VALUES (1, 1);
SET enable_hashjoin = off; -- advice
SET enable_mergejoin = off; -- advice
SET enable_nestloop = off; -- advice
SELECT l.id FROM (SELECT * FROM far f WHERE n < 5 AND id IN (SELECT id FROM far)) l LEFT JOIN far r ON l.id = r.id;
-- end of the case
