import { visit } from 'jsonc-parser';
import { jsonErrorText } from '../../support/json.ts';
import type { Composer } from './composer.ts';
import { Halt } from './findings.ts';

/** Reads JSON, with the comments and trailing commas that editors allow. Halts at the first syntax error. */
export function composeJson(text: string, composer: Composer): Composer {
  visit(
    text,
    {
      onObjectBegin: (offset) => composer.open({}, offset),
      onArrayBegin: (offset) => composer.open([], offset),
      onObjectEnd: () => composer.close(),
      onArrayEnd: () => composer.close(),
      onObjectProperty: (key, offset) => composer.scalar(key, offset),
      onLiteralValue: (value: unknown, offset, length) => {
        // A number is taken from the text, since the parser's own value may be rounded.
        const asTyped = typeof value === 'string' || value === null ? value : text.slice(offset, offset + length);
        composer.scalar(asTyped, offset);
      },
      onError: (code, offset) => {
        const hint = 'Check the commas, and that every quote and bracket here and on the lines above is closed.';
        throw new Halt({ code: 'invalid-yaml', message: `not valid JSON: ${jsonErrorText(code)}`, hint, offset });
      },
    },
    { allowTrailingComma: true },
  );
  return composer;
}
