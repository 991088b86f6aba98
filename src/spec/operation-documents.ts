import { resolve } from 'node:path';
import type { Destination, ServerOperation } from '../core/operation/server-operation.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { ProviderName } from '../support/engines.ts';
import type { Problem } from '../support/errors.ts';
import { parseXml } from '../support/xml.ts';
import type { Entry } from './documents.ts';
import { readLibgdaSchema } from './libgda-schema.ts';
import type { OperationsDocument } from './operations/document.ts';
import { readXmlOperations } from './operations/read-xml.ts';
import { readYamlOperations } from './operations/read-yaml.ts';
import type { Origins } from './origins.ts';
import type { YamlDocument } from './yaml/read-yaml.ts';

const ROWS_FILE = '/ROWS_P/ROWS_FILE';

export function xmlEntry(text: string, file: string, folder: string, origins: Origins, problems: Problem[]): Entry {
  const root = parseXml(text, { file });
  if (root.name !== 'schema') return operationsEntry((target) => readXmlOperations(root, target), folder, problems);
  const read = (provider: ProviderName | undefined, found: Problem[]): Schema => {
    const folded = readLibgdaSchema(root, provider);
    origins.setFolded(folded.origins);
    for (const problem of folded.problems) found.push(problem);
    return folded.schema;
  };
  read(undefined, problems);
  return { kind: 'schema', read };
}

export function yamlOperationsEntry(document: YamlDocument, folder: string, problems: Problem[]): Entry {
  return operationsEntry((target) => readYamlOperations(document, target), folder, problems);
}

/** Read at once, for what is wrong on any engine, and again for each target, which decides what names mean. */
function operationsEntry(
  readFor: (target?: Destination) => OperationsDocument,
  folder: string,
  problems: Problem[],
): Entry {
  for (const problem of readFor().problems) problems.push(problem);
  return {
    kind: 'operations',
    read(target, found) {
      const document = readFor(target);
      if (target) for (const problem of document.problems) found.push(problem);
      for (const operation of document.operations) anchorRowsFile(operation, folder);
      return document.operations;
    },
  };
}

function anchorRowsFile(operation: ServerOperation, folder: string): void {
  const file = operation.type === 'CREATE_TABLE' ? operation.text(ROWS_FILE) : undefined;
  if (file) operation.set(ROWS_FILE, resolve(folder, file));
}
