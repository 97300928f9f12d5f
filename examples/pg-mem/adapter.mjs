// pgconform fuzz --target 'exec:node examples/pg-mem/adapter.mjs'
import { newDb } from 'pg-mem';
import { serve } from '../serve.mjs';

const schema = newDb().public;

await serve((sql) => {
  const { rows, fields } = schema.query(sql);
  return rows.map((row) => fields.map((field) => row[field.name]));
});
