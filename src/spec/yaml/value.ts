/** Scalars are text, as typed. Null is an empty value, or an unquoted `null` or `~`. */
export type YamlValue = string | null | readonly YamlValue[] | YamlMapping;

/** An ordinary object, so look keys up with `Object.hasOwn` or `Object.entries`. */
export interface YamlMapping {
  readonly [key: string]: YamlValue;
}

/** Keys and list indexes, from the top of a document. */
export type YamlPath = readonly (string | number)[];

export function isMapping(value: YamlValue | undefined): value is YamlMapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: YamlValue | undefined): value is readonly YamlValue[] {
  return Array.isArray(value);
}

export function childOf(value: YamlValue | undefined, step: string | number): YamlValue | undefined {
  if (isList(value)) return value[Number(step)];
  return isMapping(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

/** Assigns a key that a user chose, which may be `__proto__`. */
export function setKey<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}
