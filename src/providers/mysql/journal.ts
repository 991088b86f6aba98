import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Journal, JournalEntry, OpenJournal } from '../journal.ts';
import { provenance } from './journal/provenance.ts';
import { textOf } from './execution/batch.ts';
import { qualified } from './syntax.ts';

const version = 1;

/** The JSON in the table's one row. */
type StoredEntry = Omit<JournalEntry, 'stepsDone' | 'suspended'> & { readonly owed: JournalEntry['suspended'] };

export const journal: Journal = {
  provenance,
  async open(session) {
    const [current] = await session.query('SELECT DATABASE() AS name');
    return journalIn(session, qualified({ schema: textOf(current?.name) || undefined, name: ownTables.journal }));
  },
};

const journalIn = (session: Session, table: string): OpenJournal => ({
  async read() {
    const [row] = await session.query(`SELECT * FROM ${table}`).catch((error: unknown) => {
      if (isDatabaseError(error, 'unknown-object', 'permission-denied')) return [];
      throw error;
    });
    if (!row) return undefined;
    if (row.version !== version) {
      throw new TrueupError(
        'unsupported-version',
        `${ownTables.journal} was left by a trueup that this one cannot follow.`,
        {
          hint: 'Finish that apply with the version that began it.',
        },
      );
    }
    const { owed, ...entry } = JSON.parse(textOf(row.entry)) as StoredEntry;
    return { ...entry, suspended: owed, stepsDone: Number(row.steps_done) };
  },

  write({ stepsDone, suspended, ...rest }) {
    const entry: StoredEntry = { ...rest, owed: suspended };
    const columns = 'version int PRIMARY KEY, steps_done int NOT NULL, entry longblob NOT NULL';
    const bytes = Buffer.from(JSON.stringify(entry)).toString('hex');
    return session.run(`CREATE TABLE IF NOT EXISTS ${table} (${columns}) ENGINE = InnoDB;
      REPLACE INTO ${table} VALUES (${version}, ${stepsDone}, X'${bytes}')`);
  },

  advance: (stepsDone) => session.run(`UPDATE ${table} SET steps_done = ${stepsDone} WHERE version = ${version}`),

  remove: () => session.run(`DROP TABLE IF EXISTS ${table}`),
});
