import type { Problem } from '../support/errors.ts';
import { parseXml } from '../support/xml.ts';
import { type Entry, type Target } from './documents.ts';
import type { OperationsDocument } from './operations/document.ts';
import { readXmlOperations } from './operations/read-xml.ts';
import { readYamlOperations } from './operations/read-yaml.ts';
import type { YamlDocument } from './yaml/read-yaml.ts';

export function xmlEntry(text: string, file: string, problems: Problem[]): Entry {
  const root = parseXml(text, { file });
  return operationsEntry((target) => readXmlOperations(root, { target }), problems);
}

export function yamlOperationsEntry(document: YamlDocument, problems: Problem[]): Entry {
  return operationsEntry((target) => readYamlOperations(document, { target }), problems);
}

/** Read at once, for what is wrong on any engine, and again for each target, which decides what names mean. */
function operationsEntry(readFor: (target?: Target) => OperationsDocument, problems: Problem[]): Entry {
  for (const problem of readFor().problems) problems.push(problem);
  return {
    kind: 'operations',
    read(target, found) {
      const document = readFor(target);
      if (target) for (const problem of document.problems) found.push(problem);
      return document.operations;
    },
  };
}
