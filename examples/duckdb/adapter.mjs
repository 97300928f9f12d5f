// pgconform fuzz --target 'exec:node examples/duckdb/adapter.mjs'
import { DuckDBInstance } from '@duckdb/node-api';
import { serve } from '../serve.mjs';

// With its default, DuckDB would go to the network for any name that an extension defines.
const instance = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
const connection = await instance.connect();

await serve(async (sql) => (await connection.runAndReadAll(sql)).getRows());
