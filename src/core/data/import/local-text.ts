import { isNumberType, type ValueType } from '../../values/value-type.ts';
import type { ImportOptions } from './import-options.ts';

const GROUPED = {
  '.': /^[+-]?(?:\d{1,3}(?:[,'’ \u00a0\u202f]\d{3})+|\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:\d{1,3}(?:[.'’ \u00a0\u202f]\d{3})+|\d*)(?:,\d+)?(?:e[+-]?\d+)?$/i,
};
const DATE = /^(\d{4}|\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d?)(?!\d)(.*)$/s;
const HALF_DAY = /(?<=^|[ T])(0?[1-9]|1[0-2])(:[\d:.]+) ?([AP])M$/i;
const MIDNIGHT = /^[ T]0?0:00(?::00(?:\.0+)?)?$/;

/** Respells a number, a date or a time as people write them. Undefined if it contradicts `decimalMark`. */
export function standardText(text: string, type: ValueType, options: ImportOptions): string | undefined {
  if (isNumberType(type)) return standardNumber(text.trim().replace(/^−/, '-'), options);
  if (type === 'time') return fullDay(text.trim());
  return type === 'date' || type === 'timestamp' ? standardDate(fullDay(text.trim()), type, options) : text;
}

/** The option that would make sense of a value that could not be read. */
export function spellingHint(text: string, type: ValueType, options: ImportOptions): string | undefined {
  if (isNumberType(type) && !options.decimalMark && /\d[,.'’\s]\d{3}|\d,\d/.test(text)) {
    return 'If the file has decimal commas or grouped digits, set decimalMark to "," or ".".';
  }
  const isDate = type === 'date' || type === 'timestamp';
  return isDate && !options.dateOrder && DATE.exec(text)?.[4]?.length === 4
    ? 'For dates that end with the year, set dateOrder to "dmy" or "mdy".'
    : undefined;
}

function standardNumber(text: string, { decimalMark }: ImportOptions): string | undefined {
  if (!decimalMark || !/\d/.test(text)) return text;
  if (!GROUPED[decimalMark].test(text)) return undefined;
  return text.replace(/[^\de+-]/gi, (mark) => (mark === decimalMark ? '.' : ''));
}

function standardDate(text: string, type: ValueType, { dateOrder }: ImportOptions): string {
  const [, first = '', , second = '', third = '', rest = ''] = DATE.exec(text) ?? [];
  const yearLast = third.length === 4 && dateOrder !== undefined;
  if (first.length !== 4 && !yearLast) return text;
  const [year, month, day] = !yearLast
    ? [first, second, third]
    : dateOrder === 'dmy'
      ? [third, second, first]
      : [third, first, second];
  // Spreadsheets add midnight to a date.
  const time = type === 'date' && MIDNIGHT.test(rest) ? '' : rest;
  return `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${time}`;
}

function fullDay(text: string): string {
  return text.replace(HALF_DAY, (_match, hour: string, rest: string, half: string) => {
    const hours = (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0);
    return String(hours).padStart(2, '0') + rest;
  });
}
