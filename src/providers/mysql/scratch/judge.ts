import { wordsOf, type Script, type ScriptStatement } from '../../../core/sql/script.ts';
import {
  includesFile,
  judgeSwitch,
  judgeTransaction,
  outside,
  reachesOutside,
  skipped,
  unknownStatement,
  type Verdict,
} from '../../scratch.ts';
import { encodingStatement } from './encoding.ts';
import { activeTokens, qualifiersOf, withoutQualifiers, type Qualifier } from './qualifiers.ts';

const serverWide = [
  /(?:CREATE|ALTER|DROP|RENAME)(?: OR REPLACE)? (?:DATABASE|SCHEMA|USER|ROLE|SERVER|(?:UNDO )?TABLESPACE|LOGFILE|INSTANCE|RESOURCE|SPATIAL REFERENCE)\b/,
  /(?:GRANT|REVOKE|FLUSH|KILL|SHUTDOWN|INSTALL|UNINSTALL|PURGE|RESET|BINLOG|XA|CLONE|RESTART|LOAD (?:DATA|XML))\b/,
  /(?:CHANGE|START|STOP) (?:MASTER|SLAVE|REPLICA\w*|ALL|GROUP_REPLICATION)\b/,
  /SET (?:PASSWORD (?:FOR|=)|DEFAULT ROLE|(?:[^;]*, )?(?:GLOBAL|PERSIST\w*|@@GLOBAL|@@PERSIST\w*)\b)/,
]
  .map(({ source }) => source)
  .join('|');
const isServerWide = new RegExp(`^(?:${serverWide})`);
/** In a body, a statement starts after one of these. Dynamic SQL could be anything. */
const holdsEscape = new RegExp(
  `(?:^|; |\\b(?:BEGIN|ATOMIC|THEN|ELSE|DO|LOOP|REPEAT|ROW) |\\) )(?:${serverWide})|\\b(?:PREPARE|EXECUTE|OUTFILE|DUMPFILE)\\b`,
);
const storedElsewhere =
  /\b(?:(?:DATA|INDEX) DIRECTORY (?:= )?_|SONAME _|ENGINE (?:= )?(?:FEDERATED\w*|CONNECT|SPIDER|S3|SPHINX)\b)/;

/** The text has been decoded already, and is sent as UTF-8 whatever the script says. */
const clientSetting =
  /^SET (?:NAMES|CHARSET|CHARACTER SET|(?:SESSION |@@SESSION ?\. ?|@@)?(?:CHARACTER_SET_\w+|COLLATION_CONNECTION|SQL_LOG_BIN|AUTOCOMMIT|TRANSACTION))\b/;
const readOnlyDatabases = new Set(['information_schema', 'performance_schema']);

/** `databases` are all that the server has, in lower case, and `target` is the one that the script describes. */
export function judgeOf(
  script: Script,
  databases: ReadonlySet<string>,
  target: string | undefined,
): (statement: ScriptStatement) => Verdict {
  const used = new Set(script.statements.flatMap((statement) => usedDatabase(statement) ?? []));
  const own = new Set([...used, ...(target === undefined ? [] : [target.toLowerCase()])]);
  const relations = new Set(
    script.statements.flatMap(({ subject }) => (/^(?:TABLE|VIEW)$/.test(subject?.kind ?? '') && subject?.name) || []),
  );
  const isElsewhere = ({ name }: Qualifier): boolean => databases.has(name) && !readOnlyDatabases.has(name);

  /** Names in the script's own database lose their qualifier, so that they mean the scratch database. */
  const confined = (statement: ScriptStatement, role: 'definition' | 'setting' | 'data' | 'code'): Verdict => {
    const { text, tokens, subject } = statement;
    // In a query, `a.b` is more often a table's column.
    const isQuery = subject?.kind === 'VIEW';
    const qualifiers = qualifiersOf(activeTokens(statement));
    const removed = qualifiers.filter(
      ({ name, certain }) => own.has(name) && (certain || !relations.has(name) || (role === 'definition' && !isQuery)),
    );
    const other = qualifiers.find(
      (found) => !removed.includes(found) && isElsewhere(found) && (found.certain || !isQuery),
    );
    const runs =
      role !== 'definition' || (subject?.kind === 'TABLE' && tokens.some(({ keyword }) => keyword === 'SELECT'));
    const bodies = runs
      ? script.reach(statement).filter((list) => list !== tokens && list[0]?.keyword === 'CREATE')
      : [];
    const named =
      other ??
      bodies.flatMap(qualifiersOf).find((found) => isElsewhere(found) && (found.certain || !relations.has(found.name)));
    const escapes = runs && [tokens, ...bodies].some((list) => holdsEscape.test(wordsOf(list)));
    if (!named && !escapes && !storedElsewhere.test(wordsOf(activeTokens(statement)))) {
      return { role, sql: withoutQualifiers(text, removed), optional: role === 'data' };
    }
    if (role === 'data') return outside;
    const reason = named
      ? `names the database ${named.name}, and so ${reachesOutside}`
      : `${reachesOutside}, or runs SQL that cannot be read beforehand`;
    return { role: 'refused', reason, hint: 'Remove it, or describe that object in a YAML spec beside the SQL files.' };
  };

  return (statement) => {
    const { head, text, tokens, subject } = statement;
    if (/^(?:SOURCE\b|\\\.)/i.test(text)) return includesFile;
    if (usedDatabase(statement) !== undefined) return judgeSwitch(used);
    if (head.startsWith('SET STATEMENT')) return unknownStatement;
    const encoding = encodingStatement(statement, own);
    if (encoding) return { role: 'setting', sql: encoding };
    if (isServerWide.test(head.startsWith('SET ') ? wordsOf(tokens) : head)) return outside;
    if (head === '' || clientSetting.test(head) || /^ALTER TABLE \S+ (?:DIS|EN)ABLE KEYS$/.test(head)) return skipped;
    if (/^(?:LOCK|UNLOCK|ANALYZE|OPTIMIZE|CHECK|REPAIR|SHOW|DESCRIBE|EXPLAIN)\b/.test(head)) return skipped;
    if (head.startsWith('SET ')) return confined(statement, 'setting');
    if (/^(?:INSERT|REPLACE|UPDATE|DELETE|TRUNCATE)\b/.test(head)) return confined(statement, 'data');
    if (/^(?:CALL|DO|SELECT|WITH|PREPARE|EXECUTE|IF|BEGIN NOT ATOMIC)\b/.test(head)) return confined(statement, 'code');
    if (subject || head.startsWith('RENAME TABLE')) return confined(statement, 'definition');
    return judgeTransaction(statement) ?? unknownStatement;
  };
}

function usedDatabase({ tokens: [first, second, third] }: ScriptStatement): string | undefined {
  return first?.keyword === 'USE' && !third ? second?.value.toLowerCase() : undefined;
}
