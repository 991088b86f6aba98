import { readQualified } from '../../../core/sql/identifiers.ts';
import { textBetween } from '../../../core/sql/token-cursor.ts';
import { isName } from '../../../core/sql/token.ts';
import type { Parameter, Program } from '../../../planner/bodies/rules.ts';
import { group, list, qualifiedName } from '../../../planner/bodies/tokens.ts';
import { Reader } from '../../../planner/sql-effects/reader.ts';
import { dialect, tokensOf } from '../syntax.ts';
import { parseParameters } from '../syntax/routines.ts';

/** The parts of a routine's definition, as SQL. */
interface RoutineParts {
  readonly parameters: string;
  readonly result: string;
  readonly language: string;
  readonly body?: string;
  readonly path?: string;
}

export function parseProgram(sql: string): Program | undefined {
  const reader = new Reader(tokensOf(sql));
  reader.skipAny('CREATE', 'OR', 'REPLACE', 'CONSTRAINT');
  const kind = reader.choose('function', 'aggregate', 'procedure', 'trigger');
  if (!kind) return undefined;
  const name = qualifiedName(reader);
  if (kind === 'trigger') return triggerOf(name.name, reader);
  const textOf = (part: Reader | undefined): string => textBetween(sql, part?.tokens ?? [], 0, Infinity);
  const parameters = textOf(group(reader));
  const after = (...words: string[]): Reader | undefined => {
    const option = new Reader(reader.rest);
    for (; !option.done; option.pass()) if (option.accept(...words)) return option;
    return undefined;
  };
  const code = after('AS')?.peek();
  const path = after('SET', 'SEARCH_PATH');
  const language = after('LANGUAGE')?.peek()?.value.toLowerCase() ?? 'sql';
  const parts = {
    parameters,
    result: textOf(after('RETURNS')?.until('AS', 'LANGUAGE')),
    language,
    body: code?.kind === 'string' && /^(?:sql|plpgsql)$/.test(language) ? code.value : undefined,
    path: path?.choose('to', '=') && textOf(new Reader(path.rest)),
  };
  return { ...routineOf(kind === 'procedure' ? kind : 'function', parts), ...name };
}

export function routineOf(kind: 'function' | 'procedure', parts: RoutineParts): Omit<Program, 'name'> {
  const result = new Reader(tokensOf(parts.result));
  result.accept('SETOF');
  const columns = result.accept('TABLE') ? group(result)?.tokens : undefined;
  const returns = columns ? undefined : result.name().parts;
  const parameter = ({ mode, name, type, hasDefault }: ReturnType<typeof parseParameters>[number]): Parameter => ({
    name,
    type: /^[\w."]+$/.test(type) ? readQualified(type, dialect) : undefined,
    // A procedure's caller passes its outputs too.
    passed:
      mode === 'OUT' && kind === 'function'
        ? 'never'
        : hasDefault
          ? 'optionally'
          : mode === 'VARIADIC'
            ? 'many'
            : undefined,
    isOutput: mode.endsWith('OUT'),
  });
  return {
    kind,
    body: parts.body,
    path: parts.path === undefined ? undefined : schemasIn(parts.path),
    clash: parts.language === 'sql' ? 'column' : 'error',
    parameters: [
      ...parseParameters(parts.parameters, tokensOf(parts.parameters), {}),
      ...parseParameters(parts.result, columns ?? [], {}).map((column) => ({ ...column, mode: 'OUT' })),
    ].map(parameter),
    signature: signatureOf(parts.parameters),
    returns,
    servesTriggers: returns?.at(-1) === 'trigger',
  };
}

/** The types go without their schemas, which the server writes or not as its search path has it. */
export function signatureOf(parameters: string): string {
  const inputs = parseParameters(parameters, tokensOf(parameters), {}).filter(({ mode }) => mode !== 'OUT');
  return inputs.map(({ type }) => type.replace(/^(?:\w+|"[^"]*")\./, '')).join(', ');
}

/** The list of names that the text begins with. */
function schemasIn(text: string): string[] {
  const reader = new Reader(tokensOf(text));
  const schemas: string[] = [];
  do schemas.push(...reader.name().parts);
  while (reader.accept(','));
  return schemas;
}

function triggerOf(name: string, reader: Reader): Program {
  const events = reader.until('ON').tokens.map(({ keyword }) => keyword);
  reader.accept('ON');
  const { schema, name: table } = qualifiedName(reader);
  const { tokens } = reader.until('EXECUTE');
  reader.index += 2;
  return {
    kind: 'trigger',
    schema,
    name,
    table,
    events: events.filter((word) => /^(?:INSERT|UPDATE|DELETE|TRUNCATE)$/.test(word)),
    routine: qualifiedName(reader),
    arguments: list(reader)?.map((item) => item.peek()?.value ?? ''),
    transitionTables: tokens.flatMap((token, at) =>
      isName(token) && token.keyword !== 'AS' && /^(?:TABLE|AS)$/.test(tokens[at - 1]?.keyword ?? '')
        ? token.value
        : [],
    ),
  };
}
