/** The object without its undefined and false values, and without an empty `mysql`. */
export function sparse<T extends object>(object: T): T {
  const result: Record<string, unknown> = {};
  for (const key in object) {
    const value = key === 'mysql' && object[key] ? sparseOptions(object[key]) : object[key];
    if (value !== undefined && value !== false) result[key] = value;
  }
  return result as T;
}

function sparseOptions(options: object): object | undefined {
  const result = sparse(options);
  return Object.keys(result).length > 0 ? result : undefined;
}
