import { versionAtLeast, type ServerInfo } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';

/** The first major version that has each. The oldest supported one is 13. */
const firstVersions = {
  columnCompression: 14,
  multiranges: 14,
  expressionStatistics: 14,
  nullsNotDistinct: 15,
  onDeleteColumns: 15,
  publicationFilters: 15,
  unloggedSequences: 15,
  setAccessMethod: 15,
  /** Everyone lost the right to create in the schema `public`. */
  closedPublicSchema: 15,
  collationRules: 16,
  setExpression: 17,
  maintainPrivilege: 17,
  builtinCollations: 17,
  namedNotNull: 18,
  virtualColumns: 18,
  temporalKeys: 18,
  notEnforced: 18,
  publishGenerated: 18,
  notValidOnPartitioned: 18,
} as const;

export type Capability = keyof typeof firstVersions;

export function can(server: ServerInfo, capability: Capability): boolean {
  return versionAtLeast(server, firstVersions[capability]);
}

/** `what` is the subject of a sentence, such as `The virtual column orders.gross`. */
export function demand(server: ServerInfo, capability: Capability, what: string, hint?: string): void {
  if (can(server, capability)) return;
  const message = `${what} needs PostgreSQL ${firstVersions[capability]}, and this server is ${server.version?.[0]}.`;
  throw new TrueupError('unsupported-feature', message, { hint: hint ?? 'Remove it, or upgrade the server.' });
}
