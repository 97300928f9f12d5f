-- server
shared_preload_libraries = 'citus'
citus.enable_statistics_collection = off

-- once
CREATE EXTENSION citus_columnar;

-- after create
ALTER TABLE t SET ACCESS METHOD columnar;
