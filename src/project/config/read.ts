import { dirname, relative, resolve } from 'node:path';
import { arrange, isError } from '../../spec/problems.ts';
import { decode } from '../../spec/declarative/decode.ts';
import { validateShape } from '../../spec/declarative/validate.ts';
import { readYaml, type YamlDocument } from '../../spec/yaml/read-yaml.ts';
import { DocumentError, type Problem, TrueupError } from '../../support/errors.ts';
import { readText } from '../../support/files.ts';
import { didYouMean } from '../../support/suggest.ts';
import { listed } from '../../support/words.ts';
import { validator } from '../generated/config-validator.ts';
import { Config } from './config.ts';
import { configShape, type WrittenConfig } from './shape.ts';

/** Reads a config, as the named environment sees it. Throws a `DocumentError` with all that is wrong with it. */
export async function readConfig(path: string, environment?: string): Promise<Config> {
  const file = relative('.', path);
  const document = soleDocument(await readText(path, { file }), file);
  const config = decode(document.value, configShape) as WrittenConfig;
  const names = Object.keys(config.environments ?? {});
  if (environment !== undefined && !names.includes(environment)) {
    const known = names.length > 0 ? `It has ${listed(names)}.` : 'Add it under "environments".';
    throw new TrueupError('unknown-environment', `${file} has no environment "${environment}".`, {
      hint: didYouMean(environment, names) ?? known,
    });
  }
  return new Config(document, dirname(resolve(path)), config, environment);
}

function soleDocument(text: string, file: string): YamlDocument {
  const problems: Problem[] = [];
  const [document, second] = readYaml(text, file, problems).filter(({ value }) => value !== null);
  if (document) problems.push(...validateShape(document, configShape, validator));
  if (second || (!document && !problems.some(isError))) {
    problems.push({
      code: second ? 'not-a-document' : 'blank-document',
      severity: 'error',
      message: second ? 'a config is one document' : 'the config is blank',
      position: second?.positionOf([]) ?? { file, line: 1, column: 1 },
      hint: second ? 'Remove the "---", and put other settings under "environments".' : 'Start it with "version: 1".',
    });
  }
  if (document && !problems.some(isError)) return document;
  throw new DocumentError(arrange(problems, [file]));
}
