-- server
shared_preload_libraries = 'citus'
citus.enable_statistics_collection = off
citus.shard_count = 4

-- once
CREATE EXTENSION citus;

-- after create
SELECT create_distributed_table('t', ':column');
