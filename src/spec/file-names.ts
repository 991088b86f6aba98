import { compareText } from '../support/collections.ts';

const RESERVED_ON_WINDOWS = /^(?:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i;
const MAX_LENGTH = 60;

/** Hands out relative paths that are safe and distinct on every common file system. */
export class FileNamer {
  readonly #uses = new Map<string, number>();

  pathFor(folder: string, stem: string): string {
    const path = `${folder}/${stem}`;
    // Disks that ignore case or accents' encoding would merge these. No stem has a ~, so a numbered path is free.
    const folded = path.normalize('NFKD').toUpperCase().toLowerCase();
    const use = (this.#uses.get(folded) ?? 0) + 1;
    this.#uses.set(folded, use);
    return use === 1 ? `${path}.yaml` : `${path}~${use}.yaml`;
  }
}

/** Names joined by dots, with nothing that a shell, a disk or the folder reader would trip over. */
export function fileStem(...names: (string | undefined)[]): string {
  const parts = names.filter((name) => name !== undefined).map((name) => name.replace(/[^\p{L}\p{M}\p{N}_-]/gu, '_'));
  const stem = [...parts.join('.')].slice(0, MAX_LENGTH).join('');
  return stem.replace(/^(?=[.-]|$)/, '_').replace(RESERVED_ON_WINDOWS, '$&_');
}

/** Name order, in which 9 comes before 10. It does not depend on the locale. */
export function compareFileNames(a: string, b: string): number {
  return compareText(padNumbers(a), padNumbers(b)) || compareText(a, b);
}

function padNumbers(name: string): string {
  return name.replace(/\d+/g, (digits) => digits.padStart(24, '0'));
}
