import type { Grant } from '../../core/schema/objects.ts';
import { didYouMean } from '../../support/suggest.ts';
import type { Finding } from '../meaning/finding.ts';

/** A name that is like none of the spec's may be that of an extension's table, which only a database can tell. */
export function* misspeltTarget({ on, name }: Grant, relations: ReadonlySet<string>): Generator<Finding> {
  if (name === undefined || relations.has(name) || !/^(?:table|view|materialized view)$/i.test(on)) return;
  const hint = didYouMean(name, relations);
  if (hint) yield { code: 'unknown-grant-target', message: `unknown ${on} "${name}"`, hint, at: ['name'] };
}
