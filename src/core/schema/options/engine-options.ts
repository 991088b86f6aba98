import type { EngineName } from '../../../support/engines.ts';
import { mysqlOptions } from './mysql.ts';
import type { OptionOwner, OptionTable, OptionValues } from './option.ts';
import { postgresOptions } from './postgres.ts';
import { sqliteOptions } from './sqlite.ts';

export type { OptionOwner };

export const optionTables: Readonly<Record<EngineName, OptionTable>> = {
  postgres: postgresOptions,
  mysql: mysqlOptions,
  sqlite: sqliteOptions,
};

/** Each engine reads its own key and ignores the others. */
export interface EngineOptions<Owner extends OptionOwner> {
  readonly postgres?: OptionValues<typeof postgresOptions, Owner>;
  readonly mysql?: OptionValues<typeof mysqlOptions, Owner>;
  readonly sqlite?: OptionValues<typeof sqliteOptions, Owner>;
}
