import { dialectOf } from '../../core/sql/dialect.ts';
import { isTooLong } from '../../core/sql/identifiers.ts';
import { type ProviderName, providerNames } from '../../support/engines.ts';
import { shortened } from '../../support/words.ts';
import type { Finding } from '../meaning/finding.ts';
import type { YamlPath } from '../yaml/value.ts';

const NAMED_PARTS = ['columns', 'attributes', 'uniques', 'checks', 'foreignKeys', 'exclusions', 'indexes'] as const;

interface Named {
  readonly name?: string;
}

type WithParts = Named & { readonly primaryKey?: Named } & Partial<
    Record<(typeof NAMED_PARTS)[number], readonly Named[]>
  >;

/** With no provider, a name has to suit every engine. */
export function longNames(object: WithParts, provider: ProviderName | undefined): Finding[] {
  const findings: Finding[] = [];
  const judge = ({ name = '' }: Named, ...path: YamlPath): void => {
    // No engine's limit is this low, even at four bytes a character.
    if (name.length < 16) return;
    const strict = (provider ? [provider] : providerNames).find((engine) => isTooLong(name, dialectOf(engine)));
    if (strict === undefined) return;
    const { maxIdentifierLength, identifierLengthUnit } = dialectOf(strict);
    const message = `"${shortened(name, 40)}" is longer than the ${maxIdentifierLength} ${identifierLengthUnit} that ${strict} allows`;
    findings.push({ code: 'name-too-long', message, hint: 'Shorten it.', at: [...path, 'name'] });
  };
  judge(object);
  judge(object.primaryKey ?? {}, 'primaryKey');
  for (const list of NAMED_PARTS) object[list]?.forEach((part, index) => judge(part, list, index));
  return findings;
}
