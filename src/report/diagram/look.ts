import { shortened } from '../../support/words.ts';
import { printable } from '../style.ts';
import type { Status } from './diagram.ts';

export interface Look {
  readonly line: string;
  readonly fill: string;
  /** So that colour is never the only sign. */
  readonly sign: string;
}

export const looks: Readonly<Record<Status, Look>> = {
  added: { line: '#1a7f37', fill: '#d3f5dc', sign: '+ ' },
  changed: { line: '#9a6700', fill: '#fff3bf', sign: '~ ' },
  dropped: { line: '#cf222e', fill: '#ffdfdd', sign: '- ' },
};

const plain: Look = { line: '#6e7781', fill: '#e7edf4', sign: '' };

export function lookOf(status: Status | undefined): Look {
  return status ? looks[status] : plain;
}

/** On one line, with nothing that XML cannot hold. */
export function oneLine(text: string, length = 200): string {
  return printable(shortened(text, length)).replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}

/** An enum's type lists all its members. */
export function shortType(type: string): string {
  return oneLine(type, 28);
}
