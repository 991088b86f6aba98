import { structuredPatch } from 'diff';

/** The lines of a unified diff, each beginning with `+`, `-` or a space, with `...` between hunks. */
export function textDiff(from: string, to: string): string[] {
  const lines = (text: string): string => `${text.replaceAll('\r\n', '\n').trim()}\n`;
  const { hunks } = structuredPatch('', '', lines(from), lines(to), '', '', { context: 2 });
  return hunks.flatMap((hunk, index) => (index > 0 ? [' ...', ...hunk.lines] : hunk.lines));
}
