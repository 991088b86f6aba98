import { readdirSync, readFileSync } from 'node:fs';
import { append, compareText } from '../../support/collections.ts';
import type { EngineName, ProviderName } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { packagePath } from '../../support/package-root.ts';
import { didYouMean } from '../../support/suggest.ts';
import { parseXml, type XmlElement } from '../../support/xml.ts';
import { readSpec, type SpecSource } from './spec-reader.ts';
import { appliesTo, type OperationSpec } from './spec.ts';

const FOLDER = 'specs/operations';
const PARTS = 'parts';

interface SpecFile {
  readonly path: string;
  readonly engine?: EngineName;
}

let filesByType: Map<string, SpecFile[]> | undefined;
const specs = new Map<string, OperationSpec>();
const parts = new Map<string, XmlElement>();

/** A type's own file comes first, then those of the engines' folders. */
function specFiles(): ReadonlyMap<string, readonly SpecFile[]> {
  if (filesByType) return filesByType;
  filesByType = new Map();
  const engines = readdirSync(packagePath(FOLDER), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== PARTS)
    .map(({ name }) => name as EngineName);
  for (const engine of [undefined, ...engines.sort(compareText)]) {
    for (const name of readdirSync(packagePath(FOLDER, engine ?? ''))) {
      if (!name.endsWith('.xml')) continue;
      const type = name.slice(0, -'.xml'.length).toUpperCase().replaceAll('-', '_');
      append(filesByType, type, { path: packagePath(FOLDER, engine ?? '', name), engine });
    }
  }
  return filesByType;
}

function readRoot(file: string): XmlElement {
  return parseXml(readFileSync(file, 'utf8'), { file });
}

function part(name: string): XmlElement {
  const root = parts.get(name) ?? readRoot(packagePath(FOLDER, PARTS, `${name}.xml`));
  parts.set(name, root);
  return root;
}

/** The paths of a type, for all engines together. Read on first use. */
export function operationSpec(type: string): OperationSpec {
  let spec = specs.get(type);
  if (!spec) specs.set(type, (spec = readSpec(type, sourcesOf(type), part)));
  return spec;
}

/** A file with `extends="TYPE"` also has all the paths of that type. */
function sourcesOf(type: string): SpecSource[] {
  const files = specFiles().get(type);
  if (!files) {
    throw new TrueupError('unknown-operation', `unknown operation type "${type}"`, {
      hint: didYouMean(type, specFiles().keys()) ?? 'Run "trueup describe" to list the types.',
    });
  }
  return files.flatMap(({ path, engine }) => {
    const root = readRoot(path);
    const base = root.attributes.extends ? sourcesOf(root.attributes.extends) : [];
    return [...base.map((source) => ({ ...source, borrowed: true })), { root, engine }];
  });
}

/** The operation types of one provider, or of any, in alphabetical order. */
export function operationTypes(provider?: ProviderName): string[] {
  const types = [...specFiles().keys()].sort(compareText);
  return provider ? types.filter((type) => appliesTo(operationSpec(type), provider)) : types;
}
