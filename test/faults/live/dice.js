import { createHash } from 'node:crypto';

/** Random choices that follow from `seed` alone. Each user takes dice of its own, so that it cannot shift another's. */
export function diceFor(...seed) {
  let rolls = 0;
  const fraction = () =>
    createHash('sha1')
      .update(`${seed.join(' ')} ${rolls++}`)
      .digest()
      .readUInt32BE() /
    2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  const pick = (items) => items[between(0, items.length - 1)];
  return {
    between,
    pick,
    chance: (share) => fraction() < share,
    /** A key of `weights`, which are whole numbers. */
    weighted: (weights) => pick(Object.entries(weights).flatMap(([key, weight]) => Array(weight).fill(key))),
  };
}
