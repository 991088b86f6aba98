import type { ColumnRules, RowRules } from '../../planner/row-rules.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { valueToSql } from '../../core/values/sql-literal.ts';
import { tryValueFromText } from '../../core/values/value-text.ts';
import { DECIMAL } from '../../core/values/value.ts';
import { quote } from './syntax.ts';
import { affinityOf } from './types.ts';

const numberType = /^(?:(?:tiny|small|medium|big)?int(?:eger|[248])?|real|float|double|numeric|decimal)\b/i;

export const rowRules: RowRules = {
  identifier: quote,
  table: ({ name }) => quote(name),
  column: columnRules,
  // A table's own ON CONFLICT REPLACE would delete the row that is in the way.
  insertInto: ({ name }, columns) => `INSERT OR ABORT INTO ${quote(name)} ${columns}`,
  update: ({ name }) => `UPDATE OR ABORT ${quote(name)}`,
  enforcesKeys: false,
};

/** A comparison gives the literal the column's affinity, just as storing it would. */
function columnRules(column: Column, table: Table): ColumnRules {
  const affinity = affinityOf(column, table);
  return {
    isText: affinity === 'text' || column.type === '',
    literal: (text) => literalOf(text, column, table),
    matches: (value, literal) => `${value} = ${literal}`,
    same: (value, literal) => `${value} = ${literal} COLLATE BINARY`,
    readBack: (value) => `quote(${value})`,
    converted: (value, old) => (affinityOf(old, table) === affinity ? value : undefined),
  };
}

function literalOf(text: string, column: Column, table: Table): string | undefined {
  const affinity = affinityOf(column, table);
  const isNumber = numberType.test(column.type);
  if (/^bool/i.test(column.type) || (isNumber && /^(?:true|false)$/i.test(text))) {
    const truth = tryValueFromText(text, 'boolean');
    return truth === undefined ? undefined : String(Number(truth));
  }
  // With no affinity to go by, 007 is more likely a code than the number 7.
  const mayBeNumber = affinity === 'none' ? !/^0\d|blob/i.test(column.type + text) : affinity !== 'text';
  if (mayBeNumber && DECIMAL.test(text.trim())) return text.trim();
  const value = /blob/i.test(column.type) ? tryValueFromText(text, 'binary') : text;
  return isNumber || value === undefined ? undefined : valueToSql(value, { provider: 'sqlite' });
}
