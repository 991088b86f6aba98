/** Shorter schemas are easier to read in place. */
const MIN_LENGTH = 160;

/** An equivalent JSON Schema in which each long part that occurs more than once is a definition. */
export function shareRepeats({ definitions = {}, ...root }) {
  const counts = new Map();
  const count = (schema) => {
    const text = JSON.stringify(schema);
    counts.set(text, (counts.get(text) ?? 0) + 1);
    // What lies inside a repeat will be written only once.
    if (counts.get(text) === 1) mapParts(schema, count);
  };
  for (const schema of [root, ...Object.values(definitions)]) mapParts(schema, count);

  const all = { ...definitions };
  const names = new Map();
  const share = (schema, key) => {
    const text = JSON.stringify(schema);
    if (counts.get(text) === 1 || text.length < MIN_LENGTH) return mapParts(schema, share, key);
    if (!names.has(text)) {
      let name = key;
      for (let suffix = 2; Object.hasOwn(all, name); suffix++) name = `${key}-${suffix}`;
      names.set(text, name);
      all[name] = true;
      all[name] = mapParts(schema, share, key);
    }
    return { $ref: `#/definitions/${names.get(text)}` };
  };
  const top = mapParts(root, share);
  for (const [name, schema] of Object.entries(definitions)) all[name] = mapParts(schema, share, name);
  return { ...top, definitions: all };
}

/** A copy with `change(part, name)` in place of each schema directly inside. */
function mapParts(schema, change, name) {
  if (typeof schema !== 'object') return schema;
  const { properties, items } = schema;
  const changed = properties && Object.entries(properties).map(([key, part]) => [key, change(part, key)]);
  return {
    ...schema,
    ...(changed && { properties: Object.fromEntries(changed) }),
    ...(items && { items: change(items, `${name}-item`) }),
  };
}
