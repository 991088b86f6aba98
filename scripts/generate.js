// Compiles the JSON Schemas of specs and configs into src/*/generated, since doing so at start-up would slow every command.
// With --schemas it also rewrites the committed files in schemas/.
// Usage: node --import tsx scripts/generate.js [--schemas]
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { jsonSchemaOf } from '../src/spec/declarative/json-schema.ts';
import { specShape } from '../src/spec/declarative/spec-shape.ts';
import { packagePath } from '../src/support/package-root.ts';
import { configShape } from '../src/project/config/shape.ts';

async function generateValidator(shape, layer) {
  const path = packagePath('src', layer, 'generated', `${shape.title}-validator.ts`);
  const schema = jsonSchemaOf(shape, 'validator');
  const inputs = createHash('sha256')
    .update(JSON.stringify(schema))
    .update(readFileSync(new URL(import.meta.url)));
  const heading = `// Written by scripts/generate.js from inputs ${inputs.digest('hex')}.\n`;
  if (existsSync(path) && readFileSync(path, 'utf8').startsWith(heading)) return;

  const { default: Ajv } = await import('ajv');
  const { default: standaloneCode } = await import('ajv/dist/standalone/index.js');
  const code = { source: true, esm: true, lines: true };
  const ajv = new Ajv({
    allErrors: true,
    messages: false,
    strictTypes: false,
    allowUnionTypes: true,
    inlineRefs: false,
    code,
  });
  const source = rewrite(standaloneCode(ajv, ajv.compile(schema)), [
    [/^export const validate = .*$/m, ''],
    [/^export default (\w+);/m, 'export const validator: Validator = $1;'],
    // ajv copies all the errors so far for each item that has one, which is quadratic.
    ...(Object.keys(schema.definitions).length > 0
      ? [[/vErrors === null \? ([\w.]+) : vErrors\.concat\(\1\)/g, 'gather(vErrors ?? [], $1)']]
      : []),
  ]);
  const imports = "import { gather, type Validator } from '../../spec/declarative/validator.ts';";
  write(path, `${heading}// @ts-nocheck\n${imports}\n${source}\n`);
}

function rewrite(source, changes) {
  return changes.reduce((text, [pattern, replacement]) => {
    if (text.search(pattern) < 0) throw new Error(`ajv's output no longer matches ${pattern}`);
    return text.replace(pattern, replacement);
  }, source);
}

/** Several runs may overlap, so a file appears whole. */
function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, text);
  renameSync(`${path}.${process.pid}`, path);
}

await generateValidator(specShape, 'spec');
await generateValidator(configShape, 'project');
if (process.argv.includes('--schemas')) {
  const { publishedSchemas } = await import('./published-schemas.js');
  for (const [name, text] of publishedSchemas()) write(packagePath('schemas', name), text);
}
