import type { Catalog } from '../../schema/catalog.ts';
import { emptySchema } from '../../schema/schema.ts';
import { emptyTable } from '../../schema/table.ts';
import { providerNames } from '../../../support/engines.ts';
import { messageOf, TrueupError } from '../../../support/errors.ts';

const format = 'trueup-snapshot';
const version = 1;

/** Whether a file's text is a snapshot, rather than a spec. */
export function isSnapshot(text: string): boolean {
  // A tool that sorts keys puts the mark after the catalog.
  const mark = new RegExp(`"format"\\s*:\\s*"${format}"`);
  return /^\uFEFF?\s*\{/.test(text) && (mark.test(text.slice(0, 200)) || mark.test(text.slice(-200)));
}

/** Holds no time and no address, so an unchanged database gives an unchanged file. */
export function writeSnapshot(catalog: Catalog): string {
  return `${JSON.stringify({ format, version, catalog }, undefined, 2)}\n`;
}

export function readSnapshot(text: string, file: string): Catalog {
  const invalid = (reason: string): TrueupError =>
    new TrueupError('invalid-snapshot', `${file} is not a usable snapshot: ${reason}.`, {
      hint: 'Make a new one with "trueup snapshot".',
    });
  let document: unknown;
  try {
    document = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw invalid(messageOf(error));
  }
  if (!isRecord(document) || document.format !== format) throw invalid(`its "format" is not "${format}"`);
  if (document.version !== version) {
    const message = `${file} is a snapshot of version ${JSON.stringify(document.version)}, and this trueup reads version ${version}.`;
    throw new TrueupError('unsupported-version', message, { hint: 'Upgrade trueup, or make a new snapshot.' });
  }
  const fault = findFault(document.catalog);
  if (fault) throw invalid(`${fault} is missing or malformed`);
  return document.catalog as Catalog;
}

/** The path of the first part that a reader of the catalog would trip over. */
function findFault(catalog: unknown): string | undefined {
  if (!isRecord(catalog)) return 'catalog';
  const { server, schema, dependencies } = catalog;
  if (!isRecord(server) || !providerNames.some((name) => name === server.provider)) return 'catalog.server';
  if (!Array.isArray(dependencies) || !dependencies.every(Array.isArray)) return 'catalog.dependencies';
  if (!isRecord(schema)) return 'catalog.schema';
  const fault =
    faultyList(catalog, ['unmanaged', 'sizes'], 'catalog') ??
    faultyList(schema, Object.keys(emptySchema), 'catalog.schema');
  if (fault) return fault;

  const parts = Object.keys(emptyTable({ name: '' })).filter((key) => key !== 'name');
  for (const [index, table] of (schema.tables as Record<string, unknown>[]).entries()) {
    const path = `catalog.schema.tables[${index}]`;
    const fault = typeof table.name === 'string' ? faultyList(table, parts, path) : `${path}.name`;
    if (fault) return fault;
    const columns = table.columns as Record<string, unknown>[];
    const at = columns.findIndex(({ name, type }) => typeof name !== 'string' || typeof type !== 'string');
    if (at >= 0) return `${path}.columns[${at}]`;
  }
  return undefined;
}

function faultyList(owner: Record<string, unknown>, keys: readonly string[], path: string): string | undefined {
  const key = keys.find((key) => !(Array.isArray(owner[key]) && owner[key].every(isRecord)));
  return key && `${path}.${key}`;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
