import type { QualifiedName } from '../../../core/schema/common.ts';
import type { OwnOperations, OwnType } from '../model/own-operations.ts';
import { literal, qualified, quote, words } from '../syntax.ts';
import { columnComment } from './columns.ts';
import { constraintName } from './constraints.ts';
import type { Piece } from './pieces.ts';
import { addDomainCheck, attributeDefinition } from './types.ts';

export const ownRenderers: {
  readonly [Type in OwnType]: (of: QualifiedName, content: OwnOperations[Type]) => Piece[];
} = {
  DETACH_PARTITION: (table, { parent }) => [`ALTER TABLE ${qualified(parent)} DETACH PARTITION ${qualified(table)}`],
  ADD_PARENT: (table, { parent }) => [`ALTER TABLE ${qualified(table)} INHERIT ${qualified(parent)}`],
  DROP_PARENT: (table, { parent }) => [`ALTER TABLE ${qualified(table)} NO INHERIT ${qualified(parent)}`],
  ADD_ENUM_VALUE: (type, { value, before }) => [
    words(
      `ALTER TYPE ${qualified(type)} ADD VALUE ${literal(value)}`,
      before !== undefined && `BEFORE ${literal(before)}`,
    ),
  ],
  ADD_ATTRIBUTE: (type, attribute) => [
    `ALTER TYPE ${qualified(type)} ADD ATTRIBUTE ${attributeDefinition(attribute)}`,
    ...(attribute.comment === undefined ? [] : [columnComment(type, attribute)]),
  ],
  COMMENT_ATTRIBUTE: (type, attribute) => [columnComment(type, attribute)],
  DROP_ATTRIBUTE: (type, { name }) => [`ALTER TYPE ${qualified(type)} DROP ATTRIBUTE ${quote(name)}`],
  ADD_DOMAIN_CHECK: (domain, { notValid, ...check }) => addDomainCheck(domain, { ...check, postgres: { notValid } }),
  DROP_DOMAIN_CHECK: (domain, { name }) => [`ALTER DOMAIN ${qualified(domain)} DROP ${constraintName(name)}`],
};
