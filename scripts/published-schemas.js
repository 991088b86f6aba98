import { operationsJsonSchema } from '../src/spec/operations/json-schema.ts';
import { jsonSchemaOf } from '../src/spec/declarative/json-schema.ts';
import { specShape } from '../src/spec/declarative/spec-shape.ts';
import { configShape } from '../src/project/config/shape.ts';
import { shareRepeats } from './share-repeats.js';

/** The text of the generated files in schemas/, by name. */
export function publishedSchemas() {
  const schemas = {
    'spec.json': jsonSchemaOf(specShape, 'editor'),
    'operations.json': shareRepeats(operationsJsonSchema()),
    'config.json': jsonSchemaOf(configShape, 'editor'),
  };
  return new Map(Object.entries(schemas).map(([name, schema]) => [name, `${compactJson(schema, '')}\n`]));
}

/** Indented, but with a line for each small object rather than for each of its values. */
function compactJson(value, indent) {
  const line = JSON.stringify(value);
  if (line.length <= 240 || typeof value !== 'object') return line;
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const items = entries.map(
    ([key, item]) => `${inner}${isList ? '' : `${JSON.stringify(key)}: `}${compactJson(item, inner)}`,
  );
  return `${isList ? '[' : '{'}\n${items.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}
