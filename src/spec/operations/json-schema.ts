import { specPaths } from '../../core/operation/path.ts';
import { type OperationSpec, type ParameterSpec, soleParameter, type SpecNode } from '../../core/operation/spec.ts';
import { operationSpec, operationTypes } from '../../core/operation/specs.ts';
import { INTEGER_RANGES } from '../../core/values/value-type.ts';
import { OPERATIONS_VERSION } from './document.ts';

type JsonSchema = Record<string, unknown>;

/** The JSON Schema of a YAML document of operations, for editors. The readers check more, and accept any case. */
export function operationsJsonSchema(): JsonSchema {
  const types = operationTypes();
  const shared = new SharedSchemas();
  const byType = types.map((type) => [type, operationSchema(operationSpec(type), shared)] as const);
  const texts = { type: 'object', additionalProperties: { type: 'string' } };
  const operation = {
    type: 'object',
    required: ['type'],
    properties: { type: { enum: types } },
    allOf: types.map((type) => ({
      if: { required: ['type'], properties: { type: { const: type } } },
      then: { $ref: `#/definitions/${type}` },
    })),
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'trueup operations',
    ...closedObject({
      $schema: { type: 'string' },
      version: { enum: [Number(OPERATIONS_VERSION), OPERATIONS_VERSION] },
      variables: { type: 'object' },
      header: closedObject({ properties: texts, texts }),
      operations: { type: 'array', items: operation },
    }),
    patternProperties: { '^x-': true },
    required: ['version', 'operations'],
    definitions: { ...Object.fromEntries(byType), ...shared.definitions },
  };
}

/** Many types have the same lists and sequences, so each is defined once. */
class SharedSchemas {
  readonly definitions: Record<string, JsonSchema> = {};
  readonly #names = new Map<string, string>();

  refer(id: string, schema: JsonSchema): JsonSchema {
    const text = JSON.stringify(schema);
    let name = this.#names.get(text);
    if (name === undefined) {
      name = id;
      for (let variant = 2; name in this.definitions; variant++) name = `${id}-${variant}`;
      this.#names.set(text, name);
      this.definitions[name] = schema;
    }
    return { $ref: `#/definitions/${name}` };
  }
}

function closedObject(properties: JsonSchema): JsonSchema {
  return { type: 'object', properties, additionalProperties: false };
}

function operationSchema(spec: OperationSpec, shared: SharedSchemas): JsonSchema {
  const paths = Array.from(specPaths(spec, '\\d+'), ([path, node]) => {
    const id = node.kind === 'parameter' && node.alias ? `(${node.id}|${node.alias})` : node.id;
    const index = path.includes('@') ? '/\\d+' : node.kind === 'sequence' ? '(/\\d+)?' : '';
    return path.slice(0, -node.id.length) + id + index;
  });
  return {
    description: spec.description,
    ...closedObject({ type: true, ...members(spec.nodes, shared) }),
    patternProperties: { [`^(${paths.join('|')})$`]: true },
  };
}

function members(nodes: readonly SpecNode[], shared: SharedSchemas): JsonSchema {
  return Object.fromEntries(
    nodes.flatMap((node) => {
      const whole = { description: node.description, ...nodeSchema(node, shared) };
      const schema = node.kind === 'parameter' && !node.choices ? whole : shared.refer(node.id, whole);
      const ids = node.kind === 'parameter' && node.alias ? [node.id, node.alias] : [node.id];
      return ids.map((id) => [id, schema]);
    }),
  );
}

function nodeSchema(node: SpecNode, shared: SharedSchemas): JsonSchema {
  if (node.kind === 'parameter') return parameterSchema(node);
  const object = closedObject(members(node.nodes, shared));
  if (node.kind === 'parameters') return object;
  const sole = soleParameter(node);
  return { type: 'array', items: sole ? { anyOf: [parameterSchema(sole), object] } : object };
}

/** A scalar keeps its spelling, so text may look like a number and the reverse. */
function parameterSchema({ type, choices }: ParameterSpec): JsonSchema {
  if (choices) return { enum: [...choices, ...choices.map((choice) => choice.toLowerCase()), '', null] };
  if (type === 'boolean') return { type: ['boolean', 'string', 'null'] };
  if (type in INTEGER_RANGES) return { type: ['integer', 'string', 'null'], pattern: '^[+-]?\\d*$' };
  return { type: ['string', 'number', 'boolean', 'null'] };
}
