import { readXmlOperations } from '../../../src/spec/operations/read-xml.ts';
import { readYamlOperations } from '../../../src/spec/operations/read-yaml.ts';
import { readYaml } from '../../../src/spec/yaml/read-yaml.ts';
import { parseXml } from '../../../src/support/xml.ts';

export function fromXml(text, target) {
  return readXmlOperations(parseXml(text, { file: 'a.xml' }), target);
}

export function fromYaml(text, target) {
  const problems = [];
  const [document] = readYaml(text, 'a.yaml', problems);
  return problems.length > 0 || !document ? { operations: [], problems } : readYamlOperations(document, target);
}

/** A YAML document with one operation a line, from line 3 on. */
export function listOf(...operations) {
  return `version: 1\noperations:\n${operations.map((operation) => `  - { ${operation} }\n`).join('')}`;
}
