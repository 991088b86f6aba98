import type { Position, Problem } from '../../support/errors.ts';
import { LineIndex } from '../../support/line-index.ts';
import { composeJson } from './compose-json.ts';
import { composeYaml } from './compose-yaml.ts';
import { Composer } from './composer.ts';
import { type Finding, Halt, isSyntaxError } from './findings.ts';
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
  let located: Composer | undefined;
  try {
    const { documents, findings } = compose(text, false);
    findings.forEach(report);
    return documents.map(({ value }, index) => ({
      file,
      value,
      positionOf: (path, part) => lines.positionAt(offsetOf((located ??= compose(text, true)), index, path, part)),
    }));
  } catch (error) {
    if (!(error instanceof Halt)) throw error;
    report(error.finding);
    return [];
  }
}

/** JSON is tried first, since YAML has no `//` comments and cannot read a long JSON file in pieces. */
function compose(text: string, withOffsets: boolean): Composer {
  try {
    return composeJson(text, new Composer(withOffsets));
  } catch (jsonError) {
    if (!isSyntaxError(jsonError)) throw jsonError;
    try {
      return composeYaml(text, () => new Composer(withOffsets));
    } catch (yamlError) {
      // The JSON error is the one to show if that parser got past a key, and further than the YAML one did.
      const { offset } = jsonError.finding;
      const isJson = yamlError instanceof Halt && offset > yamlError.finding.offset && /":/.test(text.slice(0, offset));
      throw isJson ? jsonError : yamlError;
    }
  }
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
