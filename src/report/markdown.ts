import { printable } from './style.ts';

/** Text that stays text in a paragraph or a table cell: no markup, no link, no mention, no line break. */
export function markdownText(text: string): string {
  return printable(text.replace(/\s+/g, ' '))
    .replace(/[\\`*_[\]|~#$!]/g, '\\$&')
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/@|:(?=\S)|(?<=www)\./gi, '$&&#8203;');
}

/** A code span, fit for a table cell. */
export function markdownCode(text: string): string {
  // In a cell, a backslash before a bar cannot be written in a code span at all.
  if (text.includes('\\|') || text.trim() === '') return markdownText(text);
  const line = printable(text.replace(/\s*\n\s*/g, ' ')).replaceAll('|', '\\|');
  const ticks = '`'.repeat(longestRun(line) + 1);
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : `\`${line}\``;
}

export function markdownBlock(text: string, language: string): string {
  const fence = '`'.repeat(Math.max(3, longestRun(text) + 1));
  return `${fence}${language}\n${text.trimEnd()}\n${fence}`;
}

function longestRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
