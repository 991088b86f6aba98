import { FALSE_WORDS, type Field, type Shape, type Struct, TRUE_WORDS } from './shape.ts';

export type JsonSchema = Readonly<Record<string, unknown>> & { readonly type?: readonly string[] };

/** An editor also wants descriptions, and sees variables before they are filled in. */
export type Audience = 'editor' | 'validator';

// An editor's parser gives numbers and booleans where ours gives text.
const SCALAR = ['string', 'number', 'boolean'];
/** Top-level keys that are the user's own: the editor's pointer, and homes for anchors. */
const OWN_KEY = '^(\\$schema$|x-|\\.)';
const VARIABLE = '##\\w+::\\w';

/** The JSON Schema of a whole document of this shape. */
export function jsonSchemaOf(shape: Struct, audience: Audience): JsonSchema {
  const builder = new Builder(audience === 'editor');
  const root = { ...builder.struct(shape), patternProperties: { [OWN_KEY]: {} }, definitions: builder.definitions };
  return { $schema: 'http://json-schema.org/draft-07/schema#', title: `trueup ${shape.title}`, ...root };
}

function orNull(schema: JsonSchema): JsonSchema {
  return { ...schema, type: [...(schema.type ?? []), 'null'] };
}

class Builder {
  readonly definitions: Record<string, JsonSchema> = {};
  readonly #forEditor: boolean;

  constructor(forEditor: boolean) {
    this.#forEditor = forEditor;
  }

  struct(shape: Struct): JsonSchema {
    const fields = [...shape.fields];
    const required = fields.filter(([, { presence }]) => presence === 'required').map(([key]) => key);
    const given = (key: string): JsonSchema => ({ required: [key], properties: { [key]: { not: { const: null } } } });
    const [bareText, bareList] = [shape.shorthand?.text, shape.shorthand?.list].map((key) => {
      const field = key === undefined ? undefined : shape.fields.get(key);
      return field && this.#of(field.shape);
    });
    return {
      // Each keyword applies to one type of value, so a shorthand's keywords can stand beside the mapping's.
      ...bareText,
      ...bareList,
      type: ['object', ...(bareText ? SCALAR : []), ...(bareList ? ['array'] : [])],
      properties: Object.fromEntries(fields.map(([key, field]) => [key, this.#field(field)])),
      ...(required.length > 0 && { required }),
      additionalProperties: false,
      ...(shape.either && { if: { type: ['object'] }, then: { oneOf: shape.either.map(given) } }),
    };
  }

  #field({ shape, about, presence }: Field): JsonSchema {
    // A flag with no value, as in `{ notNull }`, is meant to be true, so it must not pass for absent.
    const schema = presence === 'required' || shape.kind === 'flag' ? this.#of(shape) : orNull(this.#of(shape));
    return this.#forEditor ? { description: about, ...schema } : schema;
  }

  #of(shape: Shape): JsonSchema {
    switch (shape.kind) {
      case 'text':
        if (shape.form === 'integer') return { type: ['string', 'integer'], pattern: this.#pattern('[+-]?\\d+') };
        if (shape.form === 'version')
          return { type: ['string', 'integer'], pattern: '^1(\\.0)?$', minimum: 1, maximum: 1 };
        if (shape.form === 'name') return { type: SCALAR, pattern: '^[^\\u0000]+$' };
        if (shape.form === 'column') return { type: SCALAR, pattern: '^[^\\u0000]*$' };
        if (shape.form === 'sql') return { type: SCALAR, pattern: '\\S' };
        return { type: shape.form === 'cell' ? [...SCALAR, 'null'] : SCALAR };
      case 'flag':
        return { type: ['boolean', 'string'], pattern: this.#words([...TRUE_WORDS, ...FALSE_WORDS]) };
      case 'choice':
        return {
          type: ['string'],
          pattern: this.#words(shape.values),
          ...(this.#forEditor && { examples: shape.values }),
        };
      case 'list': {
        const items = this.#item(shape.of);
        if (shape.bare === 'any') {
          const one = this.#of(shape.of);
          return { ...one, type: ['array', ...(one.type ?? [])], items };
        }
        const { pattern } = shape.of.kind === 'struct' ? { pattern: '.' } : items;
        const single = shape.bare && { type: ['array', ...SCALAR], pattern };
        return { type: ['array'], items, ...single, ...(shape.nonEmpty && { minItems: 1 }) };
      }
      case 'dictionary':
        return { type: ['object'], additionalProperties: this.#of(shape.of) };
      case 'struct':
        return this.struct(shape);
    }
  }

  #item(shape: Shape): JsonSchema {
    if (shape.kind !== 'struct') return this.#of(shape);
    const id = shape.title.toLowerCase().replaceAll(' ', '-');
    this.definitions[id] ??= { title: shape.title, ...this.struct(shape) };
    return { $ref: `#/definitions/${id}` };
  }

  /** Any letter case and any separator. JSON Schema's patterns have no flags. */
  #words(words: readonly string[]): string {
    const spell = (word: string): string =>
      word.replace(/[^]/g, (letter) => {
        if (/[ _-]/.test(letter)) return '[ _-]?';
        return /[a-z]/.test(letter)
          ? `[${letter}${letter.toUpperCase()}]`
          : letter.replace(/[.+*?()[\]{}|^$\\]/, '\\$&');
      });
    return this.#pattern(words.map(spell).join('|'));
  }

  #pattern(source: string): string {
    return `^(${source})$${this.#forEditor ? `|${VARIABLE}` : ''}`;
  }
}
