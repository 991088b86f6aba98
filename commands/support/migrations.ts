import type { MigrateCall, Project } from '../../src/project/project.ts';
import type { ExitCode } from '../../src/report/exit-codes.ts';
import { reportFleet, rolloutCallbacks } from '../../src/report/fleet.ts';
import { migrationAsSql, migrationDone, migrationsPresenter } from '../../src/report/migrations.ts';
import { withProgress } from '../../src/report/progress.ts';
import { confirm, note, print } from '../../src/report/terminal.ts';
import { counted } from '../../src/report/words.ts';

/** Shows the SQL, asks, and tells of each migration as it is done. */
export async function migrate(
  project: Project,
  method: 'migrateUp' | 'migrateDown',
  options: MigrateCall & { readonly yes: boolean },
): Promise<ExitCode | void> {
  const verb = method === 'migrateUp' ? 'Apply' : 'Revert';
  const result = await withProgress((progress) =>
    project[method]({
      ...options,
      ...progress,
      async onPlan({ pieces }, server) {
        if (pieces.length === 0) print(`There is nothing to ${verb.toLowerCase()}.`);
        for (const run of pieces) print(`${await migrationAsSql(run, server)}\n`);
      },
      confirm: options.yes
        ? undefined
        : ({ pieces }, database) => confirm(`${verb} ${counted(pieces.length, 'migration')} on ${database}?`),
      onDone: (run) => note(migrationDone(run)),
      fleet: rolloutCallbacks(migrationsPresenter, options.yes),
    }),
  );
  if ('targets' in result) return reportFleet(result, migrationsPresenter);
}
