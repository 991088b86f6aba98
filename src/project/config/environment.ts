import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type Dotenv from 'dotenv';
import { decodeText } from '../../support/decode-text.ts';
import { TrueupError } from '../../support/errors.ts';
import { fileError } from '../../support/files.ts';

const PLACEHOLDER = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-([^{}]*))?\})?/g;

/** In text that `namesDatabase`, nothing takes the place of a variable that is set but empty. */
export type Expander = (text: string, options?: { readonly namesDatabase?: boolean }) => string;

export function variablesIn(text: string): string[] {
  return [...text.matchAll(PLACEHOLDER)].flatMap(([, name]) => name ?? []);
}

/**
 * Gives a function that fills in `${VAR}` from the process's environment, and then from the `.env` file in `folder`.
 * `${VAR:-default}` has a default for when VAR is unset or empty, and `$${` is a plain `${`.
 */
export function variableExpander(folder: string): Expander {
  let fromFile: Readonly<Record<string, string>> | undefined;
  function replace(namesDatabase: boolean, whole: string, name?: string, fallback?: string): string {
    if (whole === '$${') return '${';
    if (name === undefined) {
      const hint = 'Write ${NAME} or ${NAME:-default}, or $${ for the characters themselves.';
      throw new TrueupError('invalid-placeholder', '"${" does not start a variable here.', { hint });
    }
    const readFromFile = (): string | undefined => own((fromFile ??= readDotenv(join(folder, '.env'))), name);
    const given = own(process.env, name) ?? readFromFile();
    // An empty value counts as none, since a CI system gives that for a secret that does not exist.
    const value = given || readFromFile() || fallback;
    if (namesDatabase && given === '' && value) {
      throw new TrueupError('missing-environment-variable', `The environment variable ${name} is set but empty.`, {
        hint: 'Give it a value. To use the .env file or the default, which may name another database, unset it.',
      });
    }
    if (value !== undefined) return value;
    throw new TrueupError('missing-environment-variable', `The environment variable ${name} is not set.`, {
      hint: `Set it, or put it in a .env file beside the config, or write \${${name}:-default}.`,
    });
  }
  return (text, { namesDatabase = false } = {}) =>
    text.replace(PLACEHOLDER, (whole, name?: string, fallback?: string) =>
      replace(namesDatabase, whole, name, fallback),
    );
}

function readDotenv(file: string): Record<string, string> {
  if (!existsSync(file)) return {};
  try {
    const { parse } = createRequire(import.meta.url)('dotenv') as typeof Dotenv;
    return parse(decodeText(readFileSync(file), { file }));
  } catch (error) {
    throw fileError(error, 'read', file);
  }
}

function own(values: Readonly<Record<string, string | undefined>>, name: string): string | undefined {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}
