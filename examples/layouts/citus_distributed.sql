-- server
shared_preload_libraries = 'citus'
citus.enable_statistics_collection = off
citus.local_shared_pool_size = -1 # no connections to itself, which would not see the scratch schema
citus.shard_count = 4

-- once
CREATE EXTENSION citus;

-- after create
SELECT create_distributed_table('t', ':column');
