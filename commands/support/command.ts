import { Command, type Config } from '@oclif/core';

export const exitCodes = { done: 0, error: 1, differences: 2, refused: 3, partlyApplied: 4 } as const;

export type ExitCode = (typeof exitCodes)[keyof typeof exitCodes];

/** Flags in, one library call, a report out. `main` reports whatever is thrown. */
export abstract class TrueupCommand extends Command {
  /** Resolves to the exit code, or to nothing for 0. */
  abstract override run(): Promise<ExitCode | void>;
}

export type CommandClass = Omit<typeof TrueupCommand, 'prototype'> &
  (new (argv: string[], config: Config) => TrueupCommand);
