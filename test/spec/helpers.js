import assert from 'node:assert/strict';
import { readDocuments, schemaOf } from '../../src/spec/load.ts';
import { DocumentError } from '../../src/support/errors.ts';

export function read(text, options, target) {
  return schemaOf(readDocuments(text, 'spec.yaml', options), target);
}

/** A spec of one table `t`, whose first column is on line 5. */
export function tableSpec(columns, rest = '') {
  const lines = columns.map((column) => `      - ${column}\n`).join('');
  return `version: 1\ntables:\n  - name: t\n    columns:\n${lines}${rest.replace(/^(?=.)/gm, '    ')}\n`;
}

export async function problemsOf(action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof DocumentError) return error.problems;
    throw error;
  }
  return assert.fail('the documents were accepted');
}

export function place({ position, code }) {
  return position ? `${position.line}:${position.column} ${code}` : code;
}
