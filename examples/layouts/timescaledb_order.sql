-- server
shared_preload_libraries = 'timescaledb'
timescaledb.telemetry_level = off

-- once
CREATE EXTENSION timescaledb;

-- after create
SELECT create_hypertable('t', 'id', chunk_time_interval => 500);

-- after load
ALTER TABLE t SET (timescaledb.compress, timescaledb.compress_orderby = ':columns');
SELECT compress_chunk(chunk) FROM show_chunks('t') chunk;
