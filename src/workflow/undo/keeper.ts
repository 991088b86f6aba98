import { writeSchema } from '../../documents/write.ts';
import type { Escort } from '../../executor/apply.ts';
import type { RunnerOptions } from '../../executor/runner.ts';
import type { Plan } from '../../planner/plan.ts';
import type { Keeping } from '../../providers/keeping.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { nameKey, nameLabel } from '../../schema/common.ts';
import { Renames } from '../../schema/renames.ts';
import type { Schema } from '../../schema/schema.ts';
import { messageOf, PartialError, RefusalError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import type { Database } from '../database.ts';
import { differences, fingerprintOf, inventoryOf, type Scope } from '../fingerprint.ts';
import { describeCatalog } from '../inspect.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { aimOf, renamesDone, reversibleRenames } from '../recovery/renames-back.ts';
import { sqlScript } from '../script.ts';
import { UndoFolder, type Holding, type Manifest, type SavedHolding } from './folder.ts';
import { findLosses, gapsIn } from './holdings.ts';
import { previewUndo } from './goals.ts';
import { renamedHolding, Values } from './values.ts';

export interface KeeperOptions extends RunnerOptions {
  readonly undoDir: string;
  readonly online?: boolean;
}

/** Saves, before an apply changes anything, all that it would destroy. */
export class Keeper implements Escort {
  readonly #database: Database;
  readonly #desired: Schema;
  readonly #scope: Scope;
  readonly #options: KeeperOptions;
  readonly #folder: UndoFolder;
  readonly #keeping: Keeping;
  /** Whether this run began the folder, which is then of no use unless something changes. */
  #began = false;

  constructor(database: Database, keeping: Keeping, desired: Schema, scope: Scope, options: KeeperOptions) {
    this.#database = database;
    this.#keeping = keeping;
    this.#desired = desired;
    // What is dropped must come back with its grants, whether or not the spec manages them.
    this.#scope = { ...scope, grants: true };
    this.#options = options;
    this.#folder = new UndoFolder(options.undoDir);
  }

  async hasWork(): Promise<boolean> {
    return this.#isOurs(await this.#folder.manifest());
  }

  async beforeChanges(plan: Plan): Promise<void> {
    const now = this.#database.metaStore.catalog;
    const values = new Values(this.#database, this.#keeping, this.#options.signal);
    const earlier = this.#began ? undefined : await this.#folder.manifest();
    if (earlier && earlier.state !== 'saving' && !this.#cameToNothing(earlier, now)) {
      if (this.#isOurs(earlier)) return values.withSettings(() => this.#saveAgain(values, earlier, now));
      throw new RefusalError('undo-dir-in-use', `${this.#folder.path} holds the undo of another apply.`, {
        hint: 'Name a new folder.',
      });
    }
    await values.withSettings(() => this.#save(values, plan, now));
  }

  async succeeded(): Promise<void> {
    const manifest = await this.#folder.manifest();
    if (!manifest || !this.#isOurs(manifest)) return;
    const values = new Values(this.#database, this.#keeping);
    const renames = new Renames(manifest.renames);
    const after = inventoryOf(this.#database.metaStore.catalog, manifest.scope);
    // The apply has succeeded, and the undo works without what follows.
    await this.#folder.record({ ...manifest, state: 'applied', after });
    try {
      const holdings: SavedHolding[] = [];
      for (const holding of manifest.holdings) {
        const digest = (): Promise<string> => values.digestOfOverwritten(renamedHolding(holding, renames));
        holdings.push({
          ...holding,
          digestAfter: holding.overwritten.length > 0 ? await values.withSettings(digest) : undefined,
        });
      }
      await this.#folder.record({ ...manifest, state: 'applied', after, holdings });
      const { steps, server } = await previewUndo(this.#database, manifest, this.#database.metaStore.catalog);
      const heading = '-- For reading: "trueup undo" makes these changes in stages, with the saved values between.\n\n';
      await this.#folder.write('reverse.sql', heading + (await sqlScript(steps, server, { annotated: true })));
    } catch (error) {
      this.#options.onNotice?.(`The reverse plan could not be written: ${messageOf(error)}`);
    }
  }

  async failed(_: unknown, report: unknown): Promise<unknown> {
    if (this.#began && !(report instanceof PartialError)) await this.#folder.empty().catch(() => {});
    return report;
  }

  #isOurs(manifest: Manifest | undefined): boolean {
    return (
      manifest?.state === 'applying' &&
      manifest.goal === fingerprintOf(this.#desired) &&
      manifest.before.database === this.#database.metaStore.catalog.database
    );
  }

  /** A backfill leaves no trace in the schema, so a folder that has seen one is never taken to be idle. */
  #cameToNothing({ state, before, scope, holdings }: Manifest, now: Catalog): boolean {
    const filled = holdings.some(({ kind }) => kind === 'nulls');
    return (
      state === 'applying' &&
      !filled &&
      before.database === now.database &&
      differences(inventoryOf(before, scope), inventoryOf(now, scope)).length === 0
    );
  }

  async #save(values: Values, plan: Plan, before: Catalog): Promise<void> {
    const { session, provider } = this.#database;
    const scope = this.#scope;
    const aim = aimOf(this.#database, this.#desired, before, scope);
    const losses = await findLosses(values, before, aim, plan, scope);
    for (const gap of gapsIn(plan, before)) this.#options.onNotice?.(gap);

    const manifest = {
      goal: fingerprintOf(this.#desired),
      scope,
      renames: reversibleRenames(aim),
      holdings: [],
      counters: [],
      before,
    };
    this.#began = true;
    await this.#folder.create();
    await this.#folder.empty();
    await this.#folder.record({ state: 'saving', ...manifest });
    await this.#folder.write(
      'before.yaml',
      writeSchema(withRenamesUndone(describeCatalog(before, provider, scope).schema, aim.renames), 'yaml'),
    );
    const holdings: SavedHolding[] = [];
    for (const [index, holding] of losses.holdings.entries()) {
      const file = `values-${index + 1}.jsonl`;
      const tally = await this.#saveRows(values, holding, file);
      const names = holding.kind === 'nulls' ? [] : holding.columns.map(({ name }) => name);
      holdings.push({
        ...holding,
        file,
        ...tally,
        counters: await this.#keeping.counters(session, holding.table, names),
      });
    }
    const counters: string[] = [];
    for (const sequence of losses.sequences)
      counters.push(...((await this.#keeping.sequenceCounter?.(session, sequence)) ?? []));
    await this.#folder.record({ state: 'applying', ...manifest, holdings, counters });
  }

  /** An interrupted apply is being finished. What it has destroyed stays saved, and the rest may have newer rows. */
  async #saveAgain(values: Values, manifest: Manifest, now: Catalog): Promise<void> {
    const renames = renamesDone(new Renames(manifest.renames), now.schema);
    let { holdings } = manifest;
    for (const [index, holding] of manifest.holdings.entries()) {
      const current = renamedHolding(holding, renames);
      const typesIn = ({ schema }: Catalog, { table, key, columns }: Holding): string => {
        const found = schema.tables.find((one) => nameKey(one) === nameKey(table));
        const typeOf = (name: string): unknown =>
          found?.columns.find((column) => column.name === name && !column.generated)?.type;
        return JSON.stringify([found !== undefined, [...key, ...columns].map(({ name }) => typeOf(name))]);
      };
      if (holding.kind === 'nulls' || typesIn(now, current) !== typesIn(manifest.before, holding)) continue;
      // Under a new name, so that the manifest never names a file that it does not describe.
      const file = `values-${Math.max(...holdings.map((one) => Number(/\d+/.exec(one.file)?.[0]))) + 1}.jsonl`;
      holdings = holdings.with(index, { ...holding, file, ...(await this.#saveRows(values, current, file)) });
      await this.#folder.record({ ...manifest, holdings });
      await this.#folder.remove(holding.file);
    }
  }

  async #saveRows(values: Values, holding: Holding, file: string): ReturnType<UndoFolder['writeRows']> {
    const { online, onNotice, signal } = this.#options;
    const hold = online ? undefined : this.#keeping.hold?.(holding.table);
    if (hold) await this.#database.session.run(hold, { signal });
    const tally = await this.#folder.writeRows(file, values.read(holding));
    onNotice?.(`Saved ${counted(tally.rows, 'row')} of ${nameLabel(holding.table)} in ${this.#folder.path}.`);
    return tally;
  }
}
