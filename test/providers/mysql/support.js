import { plan } from '../../../src/index.ts';
import { specOf } from '../../support/scenario.js';

export const onMariadb = ({ provider }) => provider === 'mariadb';
export const onMysql = ({ provider }) => provider === 'mysql';

export function statementsOf({ steps }) {
  return steps.flatMap((step) => step.sql);
}

export async function plannedSql(connection, yaml, options) {
  return statementsOf(await plan(connection, await specOf(yaml), options));
}

/** A spec of one table `t`, with an integer key `id` and these further columns. */
export function tableSpec(columns, rest = '') {
  const lines = ['{ name: id, type: int, primaryKey: true }', ...columns].map((column) => `      - ${column}\n`);
  return `tables:\n  - name: t\n    columns:\n${lines.join('')}${rest}`;
}
