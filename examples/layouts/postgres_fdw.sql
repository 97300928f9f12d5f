-- once
CREATE EXTENSION postgres_fdw;
DO $$ BEGIN EXECUTE format('CREATE SERVER here FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host %L, port %L, dbname %L); CREATE USER MAPPING FOR PUBLIC SERVER here OPTIONS (user %L)', '127.0.0.1', current_setting('port'), current_database(), current_user); END $$;
-- after load
ALTER TABLE t RENAME TO t_remote; CREATE TABLE t_columns (LIKE t_remote);
CREATE FOREIGN TABLE t () INHERITS (t_columns) SERVER here OPTIONS (table_name 't_remote');
