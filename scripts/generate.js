// Compiles the spec's JSON Schema into src/documents/generated, since compiling it at start-up would slow every command.
// With --schemas it also rewrites the committed files in schemas/.
// Usage: node --import tsx scripts/generate.js [--schemas]
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { specJsonSchema } from '../src/documents/spec/json-schema.ts';
import { packagePath } from '../src/support/package-root.ts';

async function generateValidator() {
  const path = packagePath('src/documents/generated/validate-spec.ts');
  const schema = specJsonSchema('validator');
  const inputs = createHash('sha256')
    .update(JSON.stringify(schema))
    .update(readFileSync(new URL(import.meta.url)));
  const heading = `// Written by scripts/generate.js from inputs ${inputs.digest('hex')}.\n`;
  if (existsSync(path) && readFileSync(path, 'utf8').startsWith(heading)) return;

  const { default: Ajv } = await import('ajv');
  const { default: standaloneCode } = await import('ajv/dist/standalone/index.js');
  const code = { source: true, esm: true, lines: true };
  const ajv = new Ajv({ allErrors: true, messages: false, strictTypes: false, allowUnionTypes: true, code });
  const source = standaloneCode(ajv, ajv.compile(schema)).replace(/^export const validate = .*$/m, '');
  const typed = source.replace(/^export default (\w+);/m, 'export const validateSpec: Validator = $1;');
  write(path, `${heading}// @ts-nocheck\nimport type { Validator } from '../spec/validator.ts';\n${typed}\n`);
}

/** Several runs may overlap, so a file appears whole. */
function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}

await generateValidator();
if (process.argv.includes('--schemas')) {
  const { publishedSchemas } = await import('../src/documents/published-schemas.ts');
  for (const [name, text] of publishedSchemas()) write(packagePath('schemas', name), text);
}
