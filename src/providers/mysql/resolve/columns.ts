import { mapConversions, type Column } from '../../../core/schema/table.ts';
import { stripOuterParentheses } from '../../../core/sql/compare.ts';
import { TrueupError } from '../../../support/errors.ts';
import { foldJson } from '../catalog/columns.ts';
import { charsetIn, settleEncoding, storedComment, type Encoding } from '../model/collations.ts';
import { canonicalDefault, canonicalNow, isBareDefault, literalDefault } from '../model/defaults.ts';
import { unsupportedFeature } from '../render/errors.ts';
import { sparse } from '../model/sparse.ts';
import { dialect } from '../syntax.ts';
import { hasCollation, nativeType, parseType, typeText, type ColumnType } from '../types.ts';
import type { Scope } from './scope.ts';

export interface ColumnHome {
  readonly table: string;
  readonly encoding: Encoding;
  /** The names of the primary key's columns. */
  readonly key: ReadonlySet<string | undefined>;
}

export function resolveColumn(column: Column, home: ColumnHome, scope: Scope): Column {
  const label = `${home.table}.${column.name}`;
  const type = typeOf(column, label, scope);
  const { charset, collation }: Encoding = hasCollation(type) ? encodingOf(column, type, home, scope) : {};
  const sql = column.generated || column.autoIncrement ? undefined : resolveDefault(column, type, label, scope);
  const text = typeText(type, scope.has);
  const resolved = sparse<Column>({
    name: column.name,
    type: type.binaryCollation && !collation ? `${text} binary` : text,
    collation,
    notNull: column.notNull === true || column.autoIncrement === true || home.key.has(column.name),
    default: sql === undefined ? undefined : { sql },
    autoIncrement: column.autoIncrement,
    generated: column.generated && sparse({ ...column.generated, sql: expression(column.generated.sql) }),
    check: scope.has.columnChecks && column.check ? expression(column.check) : undefined,
    comment: storedComment(column.comment),
    renamedFrom: column.renamedFrom,
    backfill: column.backfill && expression(column.backfill),
    ...mapConversions(column, expression),
    mysql: { ...column.mysql, charset, onUpdate: column.mysql?.onUpdate && onUpdateOf(column.mysql.onUpdate, type) },
  });
  if (!scope.has.jsonIsText) return resolved;
  // A check of its own takes the place of the one that makes the column JSON.
  const checked = resolved.type === 'json' && resolved.check !== undefined;
  return foldJson(checked ? { ...resolved, type: 'longtext', collation: 'utf8mb4_bin' } : resolved);
}

/** Without the parentheses, comments and semicolon around it. */
export function expression(sql: string): string {
  return /^[\s(]|[\s;]$|--|#|\/\*/.test(sql) ? stripOuterParentheses(sql.replace(/[\s;]+$/, ''), dialect) : sql;
}

function typeOf(column: Column, label: string, { has }: Scope): ColumnType {
  const type = parseType(nativeType(column.type, has));
  const invalid = (message: string, hint: string): TrueupError =>
    new TrueupError('invalid-type', `The column ${label} ${message}.`, { hint });
  if (type.name === '') throw invalid('has no type', 'Give it one, such as `text`.');
  if (type.rest !== undefined || Number.isNaN(type.size)) {
    throw invalid(
      `has the type "${column.type}", which is not one of this server's`,
      'Check it, and give attributes such as NOT NULL their own keys.',
    );
  }
  if (/^var(?:char|binary)$/.test(type.name) && type.size === undefined) {
    throw invalid(`is a ${type.name} with no length`, `Give it one, as in \`${type.name}(255)\`.`);
  }
  return type;
}

function encodingOf(column: Column, type: ColumnType, home: ColumnHome, { details }: Scope): Encoding {
  const charset = column.mysql?.charset ?? type.charset;
  const binaryOf = type.binaryCollation ? (charset ?? charsetIn(home.encoding)) : undefined;
  const collation = column.collation ?? type.collation ?? (binaryOf && `${binaryOf}_bin`);
  return settleEncoding({ charset, collation }, home.encoding, details?.defaultCollations);
}

function resolveDefault({ default: value }: Column, type: ColumnType, label: string, scope: Scope): string | undefined {
  if (!value) return undefined;
  if ('literal' in value) {
    const sql = literalDefault(value.literal, type);
    if (sql !== undefined) return canonicalDefault(sql, type);
    throw new TrueupError('invalid-default', `The default of ${label}, "${value.literal}", is no value of its type.`, {
      hint: `If it is an expression, write \`default: { sql: ${JSON.stringify(value.literal)} }\`.`,
    });
  }
  const sql = canonicalDefault(expression(value.sql), type);
  if (sql !== undefined && !scope.has.expressionDefaults && !isBareDefault(sql)) {
    throw unsupportedFeature(scope.server, `The column ${label}`, 'expressions as defaults');
  }
  return sql;
}

/** The server wants the precision of the column, which is the only one that it can have. */
function onUpdateOf(sql: string, { size }: ColumnType): string {
  const now = canonicalNow(sql);
  return now === 'CURRENT_TIMESTAMP' && size ? `${now}(${size})` : now;
}
