import { nameKey } from '../../../core/schema/common.ts';
import type { Attribute } from '../../../core/schema/objects.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { indexBy, memoized } from '../../../support/collections.ts';
import { ambiguousText, ambiguousValue } from './ambiguity.ts';
import { misread } from './text-parsing.ts';
import { multirangeOf } from '../model/ranges.ts';
import { literal, quote, splitAtCommas, tokensOf } from '../syntax.ts';
import { integerLimits, isNumber, isText, readType, unlimited, writeType, type SqlType } from '../types.ts';

/** A type with its domains unwrapped. */
export interface Base extends SqlType {
  readonly labels?: readonly string[];
  readonly attributes?: readonly Attribute[];
  /** The definition of a range type of the user's. */
  readonly range?: string;
  /** Whether a domain on the way has checks or is NOT NULL. */
  readonly constrained?: boolean;
  /** Whether a domain on the way has a default. */
  readonly preset?: boolean;
}

const typesByName = memoized(({ enums, domains, types }: Schema) => {
  const multiranges = types.map((one) => ({ ...one, ...multirangeOf(one) }));
  return indexBy([...enums, ...domains, ...multiranges, ...types], nameKey);
});

export function baseOf(sql: string, schema: Schema): Base {
  const type = readType(sql);
  const definition = type.custom && typesByName(schema).get(nameKey(type.custom));
  if (!definition) return type;
  if ('values' in definition) return { ...type, labels: definition.values };
  if (!('checks' in definition)) return { ...type, attributes: definition.attributes, range: definition.range };
  const base = definition.type === sql ? type : baseOf(definition.type, schema);
  const { constrained, preset } = base as Base;
  return {
    ...base,
    array: base.array || type.array,
    constrained: Boolean(constrained ?? definition.notNull) || definition.checks.length > 0,
    preset: preset ?? (definition.default && true),
  };
}

export interface Schemas {
  readonly live: Schema;
  readonly desired: Schema;
}

/** Whether every value stays as it is, byte for byte, so that the server need not rewrite the table. */
export function isBinaryCoercible(from: Base, to: Base): boolean {
  if (to.constrained) return false;
  if (from.array || to.array || from.custom || to.custom)
    return writeType(from) === writeType(to) && from.range === to.range;
  const [[size, scale], [newSize, newScale]] = [from.modifiers, to.modifiers];
  const wider = newSize === undefined || (size !== undefined && Number(newSize) >= Number(size) && scale === newScale);
  if (/^(text|varchar)$/.test(from.builtin ?? '') && /^(text|varchar)$/.test(to.builtin ?? '')) return wider;
  if (from.builtin !== to.builtin || from.fields !== to.fields) return from.builtin === 'cidr' && to.builtin === 'inet';
  if (/^(time|interval)/.test(to.builtin ?? '')) return Number(newSize ?? 6) >= Number(size ?? 6);
  return /^(char|bit)$/.test(to.builtin ?? '') ? size === newSize : wider;
}

/** SQL for the value in its new type, by the most direct way that the server has. */
export function converted(value: string, fromType: string, toType: string, schemas: Schemas): string {
  const [from, to] = [baseOf(fromType, schemas.live), baseOf(toType, schemas.desired)];
  if (from.attributes && to.attributes && !to.array && !samePositions(from, to)) {
    const fields = to.attributes.map(({ name, type }) => {
      const old = from.attributes?.find((one) => one.name === name);
      return old ? converted(`(${value}).${quote(name)}`, old.type, type, schemas) : 'NULL';
    });
    return `CASE WHEN ${value}::text IS NOT NULL THEN ROW(${fields.join(', ')})::${toType} END`;
  }
  return `${value}${intermediateCast(from, to)}::${toType}`;
}

function samePositions({ attributes: from = [] }: Base, { attributes: to = [] }: Base): boolean {
  return from.length === to.length && from.every(({ name }, index) => to[index]?.name === name);
}

/** Within each of these, the server has a cast from any type to any other. */
const castable = [
  /^(smallint|integer|bigint|numeric|real|double precision)$/,
  /^(date|timestamp|timestamptz)$/,
  /^(time|timetz)$/,
  /^(time|interval)$/,
  /^(numeric|money)$/,
  /^(inet|cidr)$/,
  /^(macaddr|macaddr8)$/,
  /^(bit|varbit)$/,
  /^(integer|bigint|bit)$/,
  /^(integer|bigint|oid)$/,
];

/** Where there is no cast, the way leads through text. */
function intermediateCast(from: Base, to: Base): string {
  const brackets = from.array && to.array ? '[]' : '';
  if (isText(from) && from.array === to.array) return '';
  if (from.custom ?? to.custom) return `::text${brackets}`;
  if (isText(to) && !to.array) return '';
  if (from.array !== to.array) return '::text';
  const [old = '', wanted = ''] = [from.builtin, to.builtin];
  if ([old, wanted].includes('boolean') && (isNumber(from) || isNumber(to))) return `::integer${brackets}`;
  // The cast from a float keeps fewer digits than the float has.
  const rounds = /^(real|double precision)$/.test(old) && wanted === 'numeric';
  const isDirect = old === wanted || isText(to) || castable.some((family) => family.test(old) && family.test(wanted));
  return isDirect && !rounds ? '' : `::text${brackets}`;
}

/** A test of a value. One that `mayFail` raises an error for some values, each of which counts as damaged. */
export interface Damage {
  readonly sql: string;
  readonly mayFail?: boolean;
  /** Whether it also finds values that could be converted only by a guess. */
  readonly findsGuesses?: boolean;
}

function orGuessed(sql: string, ambiguous: string | undefined): Damage {
  return { sql: ambiguous ? `(${sql}) OR (${ambiguous}) IS TRUE` : sql, mayFail: true, findsGuesses: !!ambiguous };
}

/** The settings by which these types print, with their usual values. */
const printedBy: Readonly<Record<string, readonly [name: string, value: string]>> = {
  interval: ['IntervalStyle', 'postgres'],
  bytea: ['bytea_output', 'hex'],
};

/**
 * Statements around a conversion, so that it gives the same text on any server. They are not made for a whole apply,
 * since a spec's own expressions may rely on the session's.
 */
export function printingAround(
  fromType: string,
  toType: string,
  { live, desired }: Schemas,
): Record<'before' | 'after', string[]> {
  const builtinsIn = (type: string, schema: Schema): string[] => {
    const { builtin, attributes = [], range = '' } = baseOf(type, schema);
    const subtype = splitAtCommas(tokensOf(range)).find(([option]) => option?.keyword === 'SUBTYPE')?.[2]?.value;
    return attributes.flatMap((one) => builtinsIn(one.type, schema)).concat(builtin ?? subtype ?? []);
  };
  const printed = [
    ...builtinsIn(fromType, live),
    ...(baseOf(toType, desired).custom ? builtinsIn(toType, desired) : []),
  ];
  const isCast =
    baseOf(fromType, live).builtin === 'interval' && /^(interval|time)$/.test(baseOf(toType, desired).builtin ?? '');
  const settings = Object.entries(printedBy).flatMap(([type, setting]) =>
    printed.includes(type) && !isCast ? [setting] : [],
  );
  return {
    before: settings.map(([name, value]) => `SET LOCAL ${name} = ${value}`),
    after: settings.map(([name]) => `SET LOCAL ${name} TO DEFAULT`),
  };
}

/** SQL that is true of a value, other than NULL, that the new type would not keep. Undefined if it keeps all. */
export function damage(value: string, fromType: string, toType: string, schemas: Schemas): Damage | undefined {
  const [from, to] = [baseOf(fromType, schemas.live), baseOf(toType, schemas.desired)];
  if (isText(from) && !from.array && to.array) {
    const each = damage(`${value}::text[]`, 'text[]', toType, schemas);
    return { ...each, sql: each?.sql ?? `${value}::text[] IS NULL`, mayFail: true };
  }
  if (from.array && to.array) {
    const [old, wanted] = [
      { ...from, array: false },
      { ...to, array: false },
    ];
    const each =
      from.attributes && !samePositions(from, to) ? { sql: 'true' } : damageOf('trueup_item', old, wanted, schemas);
    return (
      each && {
        ...each,
        sql: `EXISTS (SELECT FROM (SELECT unnest(${value}) AS trueup_item) AS trueup_items WHERE trueup_item::text IS NOT NULL AND (${each.sql}))`,
      }
    );
  }
  return damageOf(value, from, to, schemas);
}

function damageOf(value: string, from: Base, to: Base, schemas: Schemas): Damage | undefined {
  const [old, wanted] = [writeType(from), writeType(to)];
  if (to.labels && !to.array) {
    const kept = from.labels?.every((label) => to.labels?.includes(label));
    return kept ? undefined : { sql: `${value}::text <> ALL (ARRAY[${to.labels.map(literal).join(', ')}]::text[])` };
  }
  if (from.attributes && to.attributes) return damagedFields(value, from.attributes, to.attributes, schemas);
  if (isBinaryCoercible(from, { ...to, constrained: false })) return undefined;
  if (isText(to) && !to.array) {
    if (to.modifiers.length === 0 && to.builtin !== 'name') return undefined;
    return { sql: `${value}::text::${wanted}::text <> ${value}::text COLLATE "C"` };
  }
  // Only their text shows whether the parts of these were rounded.
  if (to.attributes ?? to.range) return { sql: `${value}::text::${wanted}::text <> ${value}::text`, mayFail: true };
  const asText = orGuessed(misread(`${value}::text`, to), ambiguousText(`${value}::text`, to));
  if ((isText(from) || (old === 'json' && wanted === 'jsonb')) && !from.array) return asText;
  if (isNumber(from) && isNumber(to) && !from.array && !to.array) {
    const [limit, newLimit] = [integerLimits.get(old), integerLimits.get(wanted)];
    if (limit && newLimit)
      return newLimit >= limit ? undefined : { sql: `${value} NOT BETWEEN ${-newLimit - 1n} AND ${newLimit}` };
    if ((limit && wanted === 'numeric') || (old === 'real' && wanted === 'double precision')) return undefined;
  }
  const there = `${value}${intermediateCast(from, to)}::${wanted}`;
  // Within a plan an old type of the user's may go by another name, so it is left out of the comparison.
  if (from.custom ?? to.custom) return asText;
  const back = `${there}${intermediateCast(to, from)}::${writeType(unlimited(from))}`;
  const differs = isNumber(from) ? `${back} <> ${value}` : `${back}::text <> ${value}::text`;
  return orGuessed(differs, from.array || to.array ? undefined : ambiguousValue(value, from, to));
}

function damagedFields(
  value: string,
  from: readonly Attribute[],
  to: readonly Attribute[],
  schemas: Schemas,
): Damage | undefined {
  const tests = from.flatMap(({ name, type }) => {
    const [field, wanted] = [`(${value}).${quote(name)}`, to.find((one) => one.name === name)];
    const test = wanted ? damage(field, type, wanted.type, schemas) : { sql: 'true' };
    return test ? { ...test, sql: `${field}::text IS NOT NULL AND (${test.sql})` } : [];
  });
  if (tests.length === 0) return undefined;
  return {
    sql: tests.map(({ sql }) => sql).join(' OR '),
    mayFail: tests.some(({ mayFail }) => mayFail),
    findsGuesses: tests.some(({ findsGuesses }) => findsGuesses),
  };
}
