type StreamName = 'stdout' | 'stderr';

/** The first failure of each stream. */
const failures: Partial<Record<StreamName, NodeJS.ErrnoException>> = {};
const lastWrites: Partial<Record<StreamName, Promise<void>>> = {};

/** A failure is only remembered, so that it never cuts off a change that is under way. */
export function write(name: StreamName, text: string): void {
  lastWrites[name] = new Promise((resolve) => {
    process[name].write(text, (error) => {
      if (error) failures[name] ??= error;
      resolve();
    });
  });
}

/** Waits for all that was written, and resolves to the reason why some of it was lost, if any was. */
export async function writeFailure(name: StreamName): Promise<NodeJS.ErrnoException | undefined> {
  await lastWrites[name];
  return failures[name];
}

/**
 * Whether the values of rows may be shown. Markdown and JSON are for publishing wherever they are printed, and the
 * terminal that some CI systems give a job is a log.
 */
export function showsValues({
  showValues,
  format,
}: {
  readonly showValues?: boolean;
  readonly format?: string;
}): boolean {
  const isCi = !['', '0', 'false'].includes(process.env.CI ?? '');
  const isWatched = process.stdout.isTTY === true && process.stderr.isTTY === true && !isCi;
  return showValues === true || (isWatched && format !== 'markdown' && format !== 'json');
}
