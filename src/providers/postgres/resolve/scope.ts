import { nameKey, type Mutable, type QualifiedName, type Renamable } from '../../../core/schema/common.ts';
import type { Enum } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { DefaultValue } from '../../../core/schema/table.ts';
import { indexBy } from '../../../support/collections.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import type { PostgresCatalog } from '../catalog.ts';
import { baseOf } from '../checks/conversion.ts';
import { checkLiteral, defaultSql, isDecimalAmount } from '../model/defaults.ts';
import { clip } from '../model/names.ts';
import { builtInPlace, type Place, type Placement, type Stored } from '../model/storage.ts';
import { collationOfParts, partsOfCollation } from '../syntax/index-definition.ts';
import { nameOfParts, qualified, readName, withoutTerminator } from '../syntax.ts';
import type { StatementScope } from '../syntax/routines.ts';
import { readType, typeSpeller } from '../types.ts';

/** What the names in a spec mean in one database. */
export class Scope implements StatementScope {
  readonly server: ServerInfo;
  readonly defaultSchema: string | undefined;
  readonly role: string | undefined;
  readonly placement: Placement | undefined;
  readonly spell = typeSpeller(this);
  readonly #spec: Schema;
  readonly #decimalComma: boolean;
  readonly #enums: ReadonlyMap<string, Enum>;
  readonly #types = new Map<string, { readonly schema?: string }>();

  constructor(spec: Schema, { server, defaultSchema, details }: PostgresCatalog) {
    this.server = server;
    this.defaultSchema = defaultSchema;
    this.role = details?.role;
    this.placement = details?.placement ?? undefined;
    this.#spec = spec;
    this.#decimalComma = details?.decimalComma ?? false;
    this.#enums = indexBy(spec.enums, (type) => nameKey(this.name(type)));
    for (const [name, schema] of details?.visibleTypes ?? []) this.#types.set(name, { schema });
    for (const list of [spec.enums, spec.domains, spec.types, spec.tables, spec.views]) {
      for (const { schema, name } of list) if (this.schema(schema) === undefined) this.#types.set(name, {});
    }
  }

  find(name: string): { readonly schema?: string } | undefined {
    return this.#types.get(name);
  }

  columnType(parts: readonly string[]): string | undefined {
    const key = nameKey(nameOfParts(parts.slice(0, -1), this.defaultSchema));
    const table = this.#spec.tables.find((one) => nameKey(this.name(one)) === key);
    const type = table?.columns.find(({ name }) => name === parts.at(-1))?.type;
    return type && this.spell(type).replace(/^(small|big|)serial$/, (_, size) => (size ? `${size}int` : 'integer'));
  }

  schema(schema: string | undefined): string | undefined {
    return schema === undefined || schema === this.defaultSchema ? undefined : clip(schema);
  }

  name({ schema, name }: QualifiedName): QualifiedName {
    return { schema: this.schema(schema), name: clip(name) };
  }

  /** The one spelling of an SQL name. */
  sqlName(sql: string): string {
    return qualified(readName(sql, this.defaultSchema));
  }

  /** A copy under the name that the catalog would give it. */
  object<T extends QualifiedName & Renamable & { readonly comment?: string }>(object: T): Mutable<T> {
    const copy = this.part(object);
    if (copy.schema !== undefined) copy.schema = this.schema(copy.schema);
    return copy;
  }

  part<T extends { readonly name?: string; readonly comment?: string } & Renamable>(part: T): Mutable<T> {
    const copy: Mutable<T> = { ...part };
    if (copy.name !== undefined) copy.name = clip(copy.name);
    if (copy.renamedFrom !== undefined) copy.renamedFrom = clip(copy.renamedFrom);
    if (copy.comment === '') delete copy.comment;
    return copy;
  }

  collation(collation: string | undefined): string | undefined {
    if (collation === undefined) return undefined;
    const { schema, name } = nameOfParts(partsOfCollation(collation), this.defaultSchema);
    return name === 'default' ? undefined : collationOfParts(schema === undefined ? [name] : [schema, name]);
  }

  default(value: DefaultValue | undefined, type: string, label: string): DefaultValue | undefined {
    if (!value) return undefined;
    if ('sql' in value) return { sql: withoutTerminator(value.sql) };
    const { custom } = readType(type);
    checkLiteral(value.literal, type, label, custom && this.#enums.get(nameKey(custom))?.values);
    // Elsewhere it stays a string, which is how databases already hold it.
    const isNumber = this.#decimalComma && isDecimalAmount(value.literal, baseOf(type, this.#spec));
    return { sql: isNumber ? value.literal : defaultSql(value, type) };
  }
}

/** The options that say how something is stored, as the catalog would have them. */
export function storedOptions({ tablespace, accessMethod, with: settings = {} }: Stored = {}, scope?: Scope): Stored {
  const { own = builtInPlace, usual = builtInPlace } = scope?.placement ?? {};
  const stated = (key: keyof Place, name: string | undefined): string | undefined =>
    name === own[key] && name === usual[key] ? undefined : name;
  const entries = Object.entries(settings).map(([name, value]) => [name.toLowerCase(), value] as const);
  return {
    tablespace: stated('tablespace', tablespace),
    accessMethod: stated('accessMethod', accessMethod),
    with: entries.length > 0 ? Object.fromEntries(entries) : undefined,
  };
}
