-- server
shared_preload_libraries = 'citus'
citus.enable_statistics_collection = off
citus.local_shared_pool_size = -1 # no connections to itself, which would not see the scratch schema

-- once
CREATE EXTENSION citus;

-- after create
SELECT create_reference_table('t');
