import type { Position, Problem } from '../../support/errors.ts';
import { LineIndex } from '../../support/line-index.ts';
import { composeYaml } from './batches.ts';
import { Composer, type Finding, Halt } from './composer.ts';
import { composeJson } from './json-events.ts';
import { readSimpleYaml } from './simple-yaml.ts';
import { childOf, type YamlPath, type YamlValue } from './value.ts';

/** One document of a YAML or JSON file. */
export interface YamlDocument {
  readonly file: string;
  readonly value: YamlValue;
  /**
   * Where the value at `path` (or its key) is written; failing that, its nearest ancestor.
   * The first call reads the file again, so ask only when there is a problem to report.
   */
  positionOf(path: YamlPath, part?: 'key' | 'value'): Position;
}

/** Reads YAML or JSON. What is wrong with it goes to `problems`; after a syntax error there are no documents. */
export function readYaml(text: string, file: string, problems: Problem[]): YamlDocument[] {
  const lines = new LineIndex(text, file);
  const report = ({ offset, ...finding }: Finding): void => {
    problems.push({ severity: 'error', ...finding, position: lines.positionAt(offset) });
  };
  const simple = readSimpleYaml(text);
  const values = simple ? [simple] : composeValues(text, report);

  let located: Composer | undefined;
  return values.map((value, index) => ({
    file,
    value,
    positionOf: (path, part) => lines.positionAt(offsetOf((located ??= compose(text, true)), index, path, part)),
  }));
}

function composeValues(text: string, report: (finding: Finding) => void): YamlValue[] {
  try {
    const { documents, findings } = compose(text, false);
    findings.forEach(report);
    return documents.map(({ value }) => value);
  } catch (error) {
    if (!(error instanceof Halt)) throw error;
    report(error.finding);
    return [];
  }
}

function compose(text: string, withOffsets: boolean): Composer {
  const composer = new Composer(withOffsets);
  if (composeJson(text, composer)) return composer;
  return composeYaml(text, () => new Composer(withOffsets));
}

function offsetOf({ documents, offsets }: Composer, index: number, path: YamlPath, part?: 'key' | 'value'): number {
  let value = documents[index]?.value;
  let offset = documents[index]?.offset ?? 0;
  for (const [depth, step] of path.entries()) {
    if (typeof value !== 'object' || value === null) break;
    const entry = offsets?.get(value)?.get(Array.isArray(value) ? Number(step) : String(step));
    if (!entry) break;
    offset = entry[part === 'key' && depth === path.length - 1 ? 0 : 1];
    value = childOf(value, step);
  }
  return offset;
}
