import { createHash, randomBytes } from 'node:crypto';

export const scratchPrefix = 'trueup_scratch_';

/**
 * A new name that ends in its own checksum, so that no name of a person's choosing passes for one. Unlike a comment,
 * that mark is there from the moment that the database is. `site` stands for the server on which the name is claimed.
 */
export function newScratchName(site: string): string {
  return withChecksum(scratchPrefix + randomBytes(8).toString('hex'), site);
}

export function isScratchName(name: string, site: string): boolean {
  return /^\w+$/.test(name) && name === withChecksum(name.slice(0, -checksumLength), site);
}

const checksumLength = 12;

function withChecksum(stem: string, site: string): string {
  return stem + createHash('sha256').update(`${stem} ${site}`).digest('hex').slice(0, checksumLength);
}
