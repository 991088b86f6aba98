import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type Dotenv from 'dotenv';
import { decodeText } from '../../support/decode-text.ts';
import { TrueupError } from '../../support/errors.ts';
import { fileError } from '../../support/files.ts';

const PLACEHOLDER = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-([^{}]*))?\})?/g;

/**
 * Gives a function that fills in `${VAR}` from the process's environment, and then from the `.env` file in `folder`.
 * `${VAR:-default}` has a default for when VAR is unset or empty, and `$${` is a plain `${`.
 */
export function variableExpander(folder: string): (text: string) => string {
  let fromFile: Readonly<Record<string, string>> | undefined;
  function replace(whole: string, name?: string, fallback?: string): string {
    if (whole === '$${') return '${';
    if (name === undefined) {
      const hint = 'Write ${NAME} or ${NAME:-default}, or $${ for the characters themselves.';
      throw new TrueupError('invalid-placeholder', '"${" does not start a variable here.', { hint });
    }
    // An empty value counts as none, since a CI system gives that for a secret that does not exist.
    const value = own(process.env, name) || own((fromFile ??= readDotenv(join(folder, '.env'))), name) || fallback;
    if (value !== undefined) return value;
    throw new TrueupError('missing-environment-variable', `The environment variable ${name} is not set.`, {
      hint: `Set it, or put it in a .env file beside the config, or write \${${name}:-default}.`,
    });
  }
  return (text) => text.replace(PLACEHOLDER, replace);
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
