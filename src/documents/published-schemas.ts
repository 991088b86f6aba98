import { operationsJsonSchema } from './operations/json-schema.ts';
import { specJsonSchema } from './spec/json-schema.ts';

/** The text of the files in schemas/ that describe documents, by name. */
export function publishedSchemas(): Map<string, string> {
  const schemas = { 'spec.json': specJsonSchema('editor'), 'operations.json': operationsJsonSchema() };
  return new Map(Object.entries(schemas).map(([name, schema]) => [name, `${JSON.stringify(schema, null, 2)}\n`]));
}
