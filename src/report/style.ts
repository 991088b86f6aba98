import { createColors } from 'picocolors';

/** How text for a terminal is drawn. */
export interface Style {
  readonly colors: ReturnType<typeof createColors>;
  /** In columns. */
  readonly width: number;
}

export const plainStyle: Style = { colors: createColors(false), width: 80 };

/** Breaks text between words. A word that is too long keeps a line to itself. */
export function wrap(text: string, width: number, indent = '', hanging = indent): string[] {
  const lines: string[] = [];
  for (const word of text.trim().split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push((last === undefined ? indent : hanging) + word);
  }
  return lines;
}

/** Shows control characters as escapes, so that a name cannot move the cursor or fake a line of the report. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Like `printable`, for text of several lines. None may start as a command to GitHub Actions does. */
export function printableLines(text: string): string {
  return text.replace(/[^\n]+/g, printable).replace(/^([ \t]*):(?=:)/gm, '$1\\x3a');
}
