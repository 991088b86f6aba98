import type { DataReader } from '../../core/operation/data-reader.ts';
import { ServerOperation } from '../../core/operation/server-operation.ts';
import { at, childrenNamed } from '../../core/operation/xml-load.ts';
import { engineOf } from '../../support/engines.ts';
import { didYouMean } from '../../support/suggest.ts';
import type { XmlElement } from '../../support/xml.ts';
import type { ValueInput } from '../../core/values/value-type.ts';
import { setPlace } from '../operations/document.ts';

/** One operation being filled from elements, with what is wrong reported at the element that says it. */
export class Filler {
  readonly operation: ServerOperation;
  readonly reader: DataReader;

  constructor(type: string, element: XmlElement, reader: DataReader) {
    this.operation = setPlace(new ServerOperation(type, reader.provider), at(element));
    this.reader = reader;
  }

  set(path: string, value: ValueInput | undefined, element: XmlElement): void {
    if (value !== undefined) this.reader.attempt(at(element), undefined, () => this.operation.set(path, value));
  }

  /** Copies attributes to paths, and reports any other attribute that `ignored` lacks. */
  copy(element: XmlElement, paths: Readonly<Record<string, string>>, ignored: readonly string[] = []): void {
    const known = [...Object.keys(paths), ...ignored, 'descr'];
    for (const [name, value] of Object.entries(element.attributes)) {
      if (Object.hasOwn(paths, name)) this.set(paths[name] ?? '', value, element);
      else if (!known.includes(name)) {
        this.reader.report('unknown-key', `<${element.name}> has no attribute "${name}"`, at(element), {
          hint: didYouMean(name, known) ?? `Use one of ${known.join(', ')}.`,
        });
      }
    }
  }

  /** Calls the handler of each child's name, and reports a child that has none. */
  each(parent: XmlElement, handlers: Readonly<Record<string, (child: XmlElement) => void>>): void {
    for (const child of childrenNamed(parent, Object.keys(handlers), this.reader)) handlers[child.name]?.(child);
  }

  addConstraint(sql: string, element: XmlElement): void {
    this.set(`/TABLE_CONSTRAINTS_S/${this.operation.size('/TABLE_CONSTRAINTS_S')}/CONSTRAINT_STRING`, sql, element);
  }
}

/** Whether a `<provider name="PostgreSQL">` is about the provider being read for. */
export function isOwnProvider({ attributes }: XmlElement, { provider }: DataReader): boolean {
  return provider !== undefined && attributes.name?.toLowerCase().startsWith(engineOf(provider)) === true;
}
