import type { ErrorObject } from 'ajv';
import { append } from '../../support/collections.ts';
import type { Problem } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { listed, shortened } from '../../support/words.ts';
import { problemAt, valueAt } from '../origins.ts';
import type { YamlDocument } from '../yaml/read-yaml.ts';
import { childOf, isList, isMapping, type YamlPath, type YamlValue } from '../yaml/value.ts';
import { childShape, type Shape, shapeFor, type Struct, text } from './shape.ts';
import { unknownKeyProblems } from './unknown-keys.ts';
import { gather, type Validator } from './validator.ts';

type Wording = Pick<Problem, 'code' | 'message' | 'hint'>;

/** Checks a document against the JSON Schema of its shape, and words what ajv finds for people. */
export function validateShape(document: YamlDocument, root: Struct, validator: Validator): Problem[] {
  if (validator(document.value)) return [];
  const errors = validator.errors ?? [];
  validator.errors = null;

  const byPointer = new Map<string, ErrorObject[]>();
  // The branches of a oneOf only repeat what it says itself.
  for (const error of gather([], errors))
    if (!error.schemaPath.includes('/oneOf/')) append(byPointer, error.instancePath, error);
  const problems = [...byPointer].flatMap(([pointer, group]) => problemsAt(document, root, pathOf(pointer), group));
  // What a later version allows is not known, so nothing else can be called wrong.
  const version = problems.find(({ code }) => code === 'unsupported-version');
  return version ? [version] : problems;
}

function problemsAt(document: YamlDocument, root: Struct, path: YamlPath, errors: readonly ErrorObject[]): Problem[] {
  const value = valueAt(document.value, path) ?? null;
  const shapes = shapesAlong(document.value, root, path);
  const shape = shapes.at(-1) ?? text;
  const problem = (wording: Wording): Problem => problemAt(document, path, { ...wording, severity: 'error' });
  if (shape.kind !== 'struct' || !isMapping(value)) return [problem(wrongValue(value, shape, path))];

  const named = (keyword: string, parameter: string): string[] =>
    errors.filter((error) => error.keyword === keyword).map(({ params }) => String(params[parameter]));
  const keys = named('additionalProperties', 'additionalProperty');
  const parent = shapes.slice(0, -1).findLast((outer) => outer.kind === 'struct');
  const { problems, meant } = unknownKeyProblems({ document, path, value, shape, parent }, keys);
  for (const key of named('required', 'missingProperty'))
    if (!meant.has(key)) problems.push(problem(missingKey(shape, key)));
  if (shape.either && errors.some(({ keyword }) => keyword === 'oneOf') && keys.length === 0) {
    problems.push(problem(neitherOrBoth(shape, value)));
  }
  return problems;
}

function missingKey(shape: Struct, key: string): Wording {
  const hint = key === 'version' ? 'Add "version: 1" at the top.' : `Add ${key}. ${shape.fields.get(key)?.about}`;
  return { code: 'missing-key', message: `this ${shape.title} has no "${key}"`, hint };
}

function neitherOrBoth({ title, either = ['', ''] }: Struct, value: YamlValue): Wording {
  const [first, second] = either;
  if (childOf(value, first) != null) {
    const message = `a ${title} cannot have both "${first}" and "${second}"`;
    return { code: 'conflicting-keys', message, hint: 'Remove one of them.' };
  }
  const hint = title === 'default' ? 'For the text {}, write it in quotes.' : 'Add one of them.';
  return { code: 'missing-key', message: `this ${title} has neither "${first}" nor "${second}"`, hint };
}

function wrongValue(value: YamlValue, shape: Shape, path: YamlPath): Wording {
  if (shape.kind === 'text' && shape.form === 'version' && typeof value === 'string') {
    const hint = 'This trueup reads version 1. A later one needs a newer trueup.';
    return { code: 'unsupported-version', message: `version ${shortened(value, 20)} is not known`, hint };
  }
  const message = `expected ${expectation(shape)}, but found ${description(value)}`;
  return { code: 'invalid-value', message, hint: valueHint(value, shape, String(path.at(-1))) };
}

function expectation(shape: Shape): string {
  switch (shape.kind) {
    case 'text':
      return {
        any: 'text',
        cell: 'text',
        name: 'a name',
        column: 'a name',
        sql: 'SQL',
        integer: 'a whole number',
        version: '1',
      }[shape.form];
    case 'flag':
      return 'true or false';
    case 'choice':
      return listed(shape.values, 'or');
    case 'list':
      return shape.nonEmpty ? 'one or more columns' : 'a list';
    case 'dictionary':
      return 'a mapping';
    case 'struct':
      return shape.shorthand?.text === undefined ? 'a mapping' : 'text or a mapping';
  }
}

function description(value: YamlValue): string {
  if (value === null) return 'nothing';
  if (typeof value === 'string') return JSON.stringify(shortened(value, 40));
  return isList(value) ? (value.length === 0 ? 'an empty list' : 'a list') : 'a mapping';
}

function valueHint(value: YamlValue, shape: Shape, key: string): string {
  if (shape.kind === 'flag') return `Write ${key}: true or ${key}: false.`;
  if (shape.kind === 'choice')
    return (typeof value === 'string' && didYouMean(value, shape.values)) || 'Use one of those.';
  if (shape.kind === 'list') {
    if (!isMapping(value)) return isList(value) ? 'Name at least one.' : 'Write the items in [ ], or each after a "-".';
    const [first = 'name'] = Object.keys(value);
    const byName = shape.of.kind === 'struct' && !shape.of.fields.has(first);
    return byName ? `Write each as a list item: - name: ${first}` : 'Start each item with "-".';
  }
  if (shape.kind === 'dictionary') return 'Write { key: value }.';
  if (shape.kind === 'struct' && shape.shorthand?.text === undefined) {
    const needed = [...shape.fields]
      .filter(([, { presence }]) => presence === 'required')
      .map(([name]) => `${name}: ...`);
    return `Write { ${needed.join(', ') || 'key: value'} }.`;
  }
  if (value === null) return 'Give it a value. For the word null, write it in quotes.';
  if (typeof value !== 'string') return 'Put text that starts with { or [, or that holds ": ", in quotes.';
  return shape.kind === 'text' && shape.form === 'integer' ? 'Use digits only.' : 'It cannot be blank, or hold U+0000.';
}

function pathOf(pointer: string): YamlPath {
  const steps = pointer.split('/').slice(1);
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** The shape of the document, and of each value on the way to the one at `path`. */
function shapesAlong(top: YamlValue, root: Struct, path: YamlPath): Shape[] {
  const shapes: Shape[] = [root];
  let value: YamlValue | undefined = top;
  for (const step of path) {
    value = childOf(value, step);
    shapes.push(shapeFor(childShape(shapes.at(-1) ?? text, step) ?? text, value));
  }
  return shapes;
}
