import { dialectOf } from '../../core/sql/dialect.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import type { ProviderName } from '../../support/engines.ts';
import { type Problem, TrueupError } from '../../support/errors.ts';
import { didYouMean, nearest } from '../../support/suggest.ts';
import { HolderSet } from '../../core/values/holder-set.ts';
import type { Holder } from '../../core/values/holder.ts';
import { valueToSql } from '../../core/values/sql-literal.ts';
import { convertValue } from '../../core/values/value-text.ts';
import { findValueType, type ValueInput, VALUE_TYPES, type ValueType } from '../../core/values/value-type.ts';
import { problemAt } from '../origins.ts';
import type { YamlDocument } from '../yaml/read-yaml.ts';
import { isList, type YamlPath, type YamlValue } from '../yaml/value.ts';
import { childShape, type Shape, shapeFor } from './shape.ts';
import { specShape } from './spec-shape.ts';

/** Values by name. Text is converted to the type that the spec asks for. */
export type Variables = HolderSet | Readonly<Record<string, ValueInput>>;

const VARIABLE = /##([A-Za-z_]\w*)::([A-Za-z][A-Za-z\d]*)(::null\b)?/g;

export function mayHoldVariables(text: string): boolean {
  return text.includes('##') && text.search(VARIABLE) >= 0;
}

/** Replaces each `##name::type` of a spec: in SQL by a literal of that type, and elsewhere by the value's text. */
export class Substitution {
  readonly #document: YamlDocument;
  readonly #given: ReadonlyMap<string, ValueInput | undefined>;
  readonly #provider: ProviderName | undefined;
  readonly #problems: Problem[];
  readonly #holders = new HolderSet();

  constructor(document: YamlDocument, given: Variables, provider: ProviderName | undefined, problems: Problem[]) {
    this.#document = document;
    this.#given = new Map(Object.entries(given instanceof HolderSet ? given.toRecord() : given));
    this.#provider = provider;
    this.#problems = problems;
  }

  result(): YamlValue {
    return this.#walk(this.#document.value, specShape, []);
  }

  #walk(value: YamlValue, declared: Shape | undefined, path: YamlPath): YamlValue {
    if (value === null || !declared) return value;
    const shape = shapeFor(declared, value);
    if (typeof value === 'string') {
      return mayHoldVariables(value) ? this.#fill(value, shape.kind === 'text' && shape.form === 'sql', path) : value;
    }
    const walk = (item: YamlValue, step: string | number): YamlValue =>
      this.#walk(item, childShape(shape, step), [...path, step]);
    if (isList(value)) return value.map(walk);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, walk(item, key)]));
  }

  #fill(text: string, isSql: boolean, path: YamlPath): string | null {
    const starts = isSql ? this.#variableStarts(text) : undefined;
    let isNull = false;
    const filled = text.replace(VARIABLE, (whole, name: string, type: string, nullable: unknown, offset: number) => {
      try {
        if (starts && !starts.has(offset)) return this.#leaveQuoted(whole, name, path);
        const holder = this.#holderFor(name, type, nullable !== undefined);
        if (!holder) return whole;
        isNull = !isSql && holder.value === null && whole === text;
        if (!isSql) return holder.text ?? '';
        const literal = valueToSql(holder.value ?? null, { type: holder.type, provider: this.#provider });
        // After another minus, a negative number would start a comment.
        return literal.startsWith('-') && offset > 0 ? `(${literal})` : literal;
      } catch (error) {
        if (!(error instanceof TrueupError)) throw error;
        const { code, message, hint } = error;
        this.#problems.push(problemAt(this.#document, path, { code, severity: 'error', message, hint }));
        return whole;
      }
    });
    return isNull ? null : filled;
  }

  /** Strings, quoted names and comments hide a variable. */
  #variableStarts(sql: string): Set<number> {
    const tokens = tokenize(sql, dialectOf(this.#provider ?? 'generic'), { variables: true });
    return new Set(tokens.filter(({ kind }) => kind === 'variable').map(({ start }) => start));
  }

  #leaveQuoted(whole: string, name: string, path: YamlPath): string {
    if (this.#given.has(name)) {
      const message = `${whole} is inside SQL quotes or a comment, so it stays as it is`;
      const hint = 'Remove the quotes: a string variable brings its own.';
      this.#problems.push(
        problemAt(this.#document, path, { code: 'quoted-variable', severity: 'warning', message, hint }),
      );
    }
    return whole;
  }

  /** Undefined for text that only looks like a variable. */
  #holderFor(name: string, typeName: string, nullable: boolean): Holder | undefined {
    const type = findValueType(typeName);
    if (type === undefined) {
      if (!this.#given.has(name)) return undefined;
      throw new TrueupError('unknown-variable-type', `"${typeName}" is not a type of variable`, {
        hint: didYouMean(typeName, VALUE_TYPES) ?? 'Use string, int, int64, numeric, boolean, date or timestamp.',
      });
    }
    const value = this.#given.get(name) ?? null;
    if (value === null && !nullable) throw this.#missing(name, type);
    const id = `${name}::${type}`;
    return (
      this.#holders.find(id) ?? this.#holders.add({ id, type, value: convertValue(value, type, `variable ${name}`) })
    );
  }

  #missing(name: string, type: ValueType): TrueupError {
    const similar = nearest(name, this.#given.keys());
    const fix = `Give it with --set ${name}=VALUE or in trueup.yaml. If this is plain text, add variables: false.`;
    return new TrueupError('missing-variable', `variable ${name} (${type}) has no value`, {
      hint: similar === undefined || similar === name ? fix : `Did you mean "${similar}"? ${fix}`,
    });
  }
}
