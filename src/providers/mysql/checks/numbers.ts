import { integerRange, type ColumnType } from '../types.ts';

/** SQL that is true of a number outside the type's range. */
export function outOfRange(value: string, to: ColumnType, from?: ColumnType): string[] {
  const range = integerRange(to);
  if (to.family === 'year') return [`${value} <> 0 AND ${value} NOT BETWEEN 1901 AND 2155`];
  // Compared with a DOUBLE, the greatest BIGINT is rounded up.
  if (range && from?.family === 'float') return [`${value} < ${range[0]} OR ${value} >= ${range[1] + 1n}`];
  if (range) return [`${value} NOT BETWEEN ${range[0]} AND ${range[1]}`];
  const floatLimit = to.name === 'float' ? '3.4028235e38' : undefined;
  const limit = to.scale === undefined ? floatLimit : `1${'0'.repeat((to.size ?? 0) - to.scale)}`;
  return [...(limit ? [`ABS(${value}) >= ${limit}`] : []), ...(to.unsigned ? [`${value} < 0`] : [])];
}

/** SQL that is true if `number` would be stored as another FLOAT than `value`. */
export function missesFloat(number: string, value: string): string {
  return `ABS(${number} - ${value}) > POW(2, FLOOR(LOG2(NULLIF(ABS(${value}), 0))) - 24)`;
}

/** SQL that is true of a number that the type would round. `from` is absent for one that was read from text. */
export function rounded(value: string, from: ColumnType | undefined, to: ColumnType): string[] {
  const scale = to.family === 'float' ? to.scale : (to.scale ?? 0);
  const conditions: string[] = [];
  if (scale !== undefined && from?.name === 'float' && scale > 0) {
    // A FLOAT is rarely the decimal that was stored in it, only the nearest to that.
    const cut = (digits: number): string => `ROUND(${value} + 0e0, ${digits})`;
    conditions.push(missesFloat(cut(scale), value));
    // Nor may digits beyond its precision come to light, as when 1234.56 becomes 1234.5601.
    const shorter = Array.from({ length: scale }, (_, digits) => cut(digits)).map(
      (number) => `${number} <> ${cut(scale)} AND NOT (${missesFloat(number, value)})`,
    );
    if (to.name !== 'float') conditions.push(`${cut(scale)} <> ${value} AND (${shorter.join(' OR ')})`);
  } else if (scale !== undefined) conditions.push(`${value} <> CAST(${value} AS DECIMAL(65,${scale}))`);
  if (to.name === 'float' && from?.name !== 'float') {
    // It survives if 24 bits hold it exactly, or if it is printed as it was: with six digits, or the stated scale.
    const step = `POW(2, FLOOR(LOG2(ABS(${value}))) - 23)`;
    const digits = `5 - FLOOR(LOG10(ABS(${value})))`;
    const held = `ROUND(${value} / ${step}) * ${step}`;
    const shown = scale === undefined ? `ROUND(${value}, ${digits})` : `ROUND(${held}, ${scale})`;
    conditions.push(`${value} <> 0 AND ${held} <> ${value} AND ABS(${value} - ${shown}) > ABS(${value}) * 1e-15`);
  } else if (to.name === 'double' && from?.family !== 'float') {
    conditions.push(`CAST(CONCAT(${value} + 0e0) AS DECIMAL(65,30)) <> ${value}`);
  }
  return conditions;
}

/** Whether every value of one numeric type is one of the other. */
export function holdsAll(from: ColumnType, to: ColumnType): boolean {
  const [had, has] = [integerRange(from), integerRange(to)];
  if (had && has) return to.family !== 'year' && has[0] <= had[0] && has[1] >= had[1];
  if (to.unsigned && !from.unsigned) return false;
  if (to.name === 'double' && to.scale === undefined)
    return from.family === 'float' || (had !== undefined && had[1] < 2n ** 53n);
  if (to.family !== 'decimal' || from.family === 'float') return false;
  const whole = had ? String(had[1]).length : (from.size ?? 0) - (from.scale ?? 0);
  return (to.scale ?? 0) >= (from.scale ?? 0) && (to.size ?? 0) - (to.scale ?? 0) >= whole;
}
