import type { QualifiedName } from './common.ts';
import type { Subject } from './edit.ts';

/** Which object is meant. A label cannot say: `a.b` may be a column, a table in a schema, or a table called so. */
export interface Identity {
  /** As filters name it, such as `table`, `column`, `function` or `foreignKey`. */
  readonly kind: string;
  readonly schema?: string;
  /** The table, view or domain that it is part of. */
  readonly table?: string;
  readonly name: string;
  /** The argument types that tell overloads apart. */
  readonly arguments?: string;
}

export function identify(kind: string, { schema, name }: QualifiedName): Identity {
  return schema === undefined ? { kind, name } : { kind, schema, name };
}

export function identifyPart(kind: string, { schema, name: table }: QualifiedName, name = ''): Identity {
  return schema === undefined ? { kind, table, name } : { kind, schema, table, name };
}

export function identifySubject(subject: Subject): Identity {
  if ('table' in subject) return identifyPart(subject.kind, subject.table, subject.object.name);
  const { schema, table, name = '', arguments: types, kind = subject.kind } = subject.object as Partial<Identity>;
  if (table !== undefined) return identifyPart(kind, { schema, name: table }, name);
  return { ...identify(kind, { schema, name }), ...(types !== undefined && { arguments: types }) };
}

/** As people name it: `orders`, `sales.orders.total`, `total_for(integer)`. It is for showing, and is never parsed. */
export function labelOf(identity: Identity): string {
  return spell(identity, (name) => name);
}

/** A name that fits no other object, such as `column:a.b` or `table:"a.b"`. It serves as a map key too. */
export function uniqueNameOf(identity: Identity): string {
  return `${identity.kind}:${spell(identity, (name) => (/[."(]/.test(name) ? JSON.stringify(name) : name))}`;
}

function spell({ schema, table, name, arguments: types }: Identity, write: (name: string) => string): string {
  const path = [schema, table, name].flatMap((part) => (part === undefined ? [] : write(part))).join('.');
  return types === undefined ? path : `${path}(${types})`;
}
