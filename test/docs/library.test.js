import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { folderWith } from '../support/cli.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const entryPoints = { trueup: join(root, 'src/index.ts'), 'trueup/core': join(root, 'src/core.ts') };
const pages = ['docs/library.md', ...readdirSync(join(root, 'docs/library')).map((name) => `docs/library/${name}`)];

const examples = pages.flatMap((page) => {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(/^```ts\n(.*?)^```$/gms)].map((match) => ({
    place: `${page}:${text.slice(0, match.index).split('\n').length}`,
    code: match[1],
  }));
});

describe("the library's examples", () => {
  it('are on every page', () => {
    assert.deepEqual(
      pages.filter((page) => !examples.some(({ place }) => place.startsWith(`${page}:`))),
      [],
    );
  });

  it('have no type errors', () => {
    const ts = createRequire(import.meta.url)('typescript');
    const folder = folderWith(Object.fromEntries(examples.map(({ code }, index) => [`${index}.mts`, code])));
    const files = examples.map((_, index) => join(folder, `${index}.mts`));
    const { compilerOptions } = JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8'));
    const program = ts.createProgram(files, {
      ...ts.convertCompilerOptionsFromJson(compilerOptions, root).options,
      typeRoots: [join(root, 'node_modules/@types')],
      paths: Object.fromEntries(Object.entries(entryPoints).map(([name, path]) => [name, [path]])),
    });
    const errors = files.flatMap((file, index) => {
      const source = program.getSourceFile(file);
      return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
        ({ messageText }) => `${examples[index].place}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
      );
    });
    assert.deepEqual(errors, []);
  });

  for (const { place, code } of examples) {
    it(`run: ${place}`, async () => {
      const program = code.replace(
        /from '(trueup(?:\/core)?)'/g,
        (_, name) => `from '${pathToFileURL(entryPoints[name])}'`,
      );
      const file = join(folderWith({ 'example.mts': program }), 'example.mts');
      const folder = process.cwd();
      process.chdir(folderWith());
      process.stdout.write = (...parameters) => {
        parameters.find((parameter) => typeof parameter === 'function')?.();
        return true;
      };
      try {
        await import(pathToFileURL(file));
      } finally {
        delete process.stdout.write;
        process.chdir(folder);
      }
    });
  }
});
