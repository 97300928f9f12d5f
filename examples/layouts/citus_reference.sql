-- server
shared_preload_libraries = 'citus'
citus.enable_statistics_collection = off

-- once
CREATE EXTENSION citus;

-- after create
SELECT create_reference_table('t');
