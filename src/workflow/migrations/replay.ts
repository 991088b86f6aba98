import { runSteps } from '../../executor/run.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Database } from '../database.ts';
import type { MigrationFile } from './folder.ts';
import { stepsOfFile } from './steps.ts';

/** Runs a file on a scratch database, where no hazard matters and no history is kept. */
export async function replay(scratch: Database, file: MigrationFile): Promise<void> {
  const steps = stepsOfFile(file, scratch);
  try {
    await runSteps(scratch, steps);
  } catch (error) {
    if (!(error instanceof TrueupError)) throw error;
    throw new TrueupError(
      error.code,
      `${file.path} fails on a database that is built from the migrations. ${error.message}`,
      {
        hint: 'A migration may rely only on what those before it have made.',
        cause: error,
      },
    );
  }
}
