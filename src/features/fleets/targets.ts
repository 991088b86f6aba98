import { describeAddress, parseAddress, type Address } from '../../core/connection/address.ts';
import { glob } from '../../core/schema/filter.ts';
import { indexBy } from '../../support/collections.ts';
import { TrueupError } from '../../support/errors.ts';
import { withDatabase, type Place } from '../../providers/database.ts';

export interface Target extends Place {
  readonly name: string;
}

/** Each URL's database; or, given patterns, each PostgreSQL schema or MySQL database there that matches one. */
export interface Fleet {
  readonly urls: readonly string[];
  readonly patterns: readonly string[];
}

export async function findTargets({ urls, patterns }: Fleet): Promise<Target[]> {
  const targets: Target[] = [];
  for (const address of urls.map((url) => parseAddress(url))) {
    const place = describeAddress(address);
    if (patterns.length === 0) targets.push({ name: place, address });
    else targets.push(...(await findTenants(address, patterns, urls.length > 1 ? `${place} ` : '')));
  }
  if (targets.length > 0)
    return [...indexBy(targets, ({ address, schemas }) => JSON.stringify([address, schemas])).values()];
  throw new TrueupError('no-targets', `Nothing matches ${patterns.join(' or ')}.`, {
    hint: 'Check the pattern, and quote it so that the shell leaves * alone.',
  });
}

function findTenants(address: Address, patterns: readonly string[], prefix: string): Promise<Target[]> {
  return withDatabase({ address }, async ({ provider: { tenancy }, session }) => {
    if (!tenancy || 'file' in address) {
      throw new TrueupError('no-tenants', `${describeAddress(address)} holds just one schema.`, {
        hint: 'Give --url once for each file.',
      });
    }
    const matchers = patterns.map(glob);
    return (await tenancy.list(session))
      .filter((name) => matchers.some((matcher) => matcher.test(name)))
      .sort(new Intl.Collator('en', { numeric: true }).compare)
      .map((name) => ({ name: prefix + name, ...tenancy.locate(address, name) }));
  });
}
