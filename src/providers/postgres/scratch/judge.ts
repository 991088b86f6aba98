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

const anyOf = (...patterns: RegExp[]): string => `(?:${patterns.map(({ source }) => source).join('|')})`;

/** Statements about what the whole server shares, or about another server. */
const serverWide = anyOf(
  /(?:CREATE|ALTER|DROP) (?:ROLE|USER(?! MAPPING)|GROUP|DATABASE|TABLESPACE|SUBSCRIPTION|SYSTEM|OWNED)\b/,
  /(?:COMMENT|SECURITY LABEL(?: FOR \S+)?) ON (?:DATABASE|ROLE|TABLESPACE|SUBSCRIPTION)\b/,
  /(?:GRANT|REVOKE) [^;]*? ON (?:DATABASE|TABLESPACE|PARAMETER) (?!TO |FROM )/,
  /(?:GRANT|REVOKE) (?:(?! ON )[^;])* (?:TO|FROM) /,
  /(?:REASSIGN OWNED|IMPORT FOREIGN|(?:PREPARE TRANSACTION|(?:COMMIT|ROLLBACK) PREPARED|LOAD) _)/,
);
const isServerWide = new RegExp(`^(?:${serverWide}|CHECKPOINT)`);

/** What code can do that no rollback takes back. */
const escapes = anyOf(
  /COPY [^;]*?(?:TO|FROM) (?:PROGRAM|_)/,
  /(?:DBLINK\w*|LO_EXPORT|LO_IMPORT|PG_FILE_\w+|PG_\w+_BACKEND|PG_RELOAD_CONF|PG_PROMOTE|PG_SWITCH_WAL|PG_STAT_RESET\w*) \(/,
  /(?:PG_\w*REPLICATION_\w+|PG_BACKUP_\w+|HTTP\w*|CRON \. \w+) \(/,
  /LANGUAGE PL\w+U\b/,
);
const holdsEscape = new RegExp(`\\b(?:${serverWide}|${escapes})`, 'g');

/** Settings that describe the client or its timeouts. Older servers do not know them all. */
const clientSetting =
  /^SET (?:SESSION |LOCAL )?(?:\w+_TIMEOUT|CLIENT_\w+|NAMES|DEFAULT_WITH_OIDS|CONSTRAINTS|TRANSACTION|CHARACTERISTICS|CHECK_FUNCTION_BODIES)\b/;
const housekeeping =
  /^(?:COPY|ANALY[SZ]E|VACUUM|REINDEX|REFRESH|LOCK|SHOW|EXPLAIN|NOTIFY|LISTEN|UNLISTEN|DISCARD|SELECT (?:PG_CATALOG \. )?(?:SETVAL|LO_\w+|LOWRITE) \()/;

export function judgeOf(script: Script): (statement: ScriptStatement) => Verdict {
  const connected = new Set(
    script.statements.flatMap(({ kind, text }) => (kind === 'command' && connectsTo(text)) || []),
  );
  const foreignTables = new Set(
    script.statements.flatMap(({ head, subject }) => (head.startsWith('CREATE FOREIGN TABLE') && subject?.name) || []),
  );

  /** Code that only sets up roles is passed over. If it also builds, to pass over it would lose objects. */
  const screened = (statement: ScriptStatement, role: 'code' | 'data'): Verdict => {
    const reach = script.reach(statement);
    // A statement's strings are values, not code, unless it can execute them.
    const words = (
      role === 'data'
        ? reach.filter((tokens) => tokens === statement.tokens || tokens.some(({ keyword }) => keyword === ';'))
        : reach
    )
      .map(wordsOf)
      .join(' ; ');
    const rest = words.replace(holdsEscape, '');
    const usesForeign =
      foreignTables.size > 0 && reach.flat().some(({ value }) => foreignTables.has(value.toLowerCase()));
    if (rest === words && !usesForeign) return { role, optional: role === 'data' };
    if (role === 'data' || !/\b(?:CREATE(?! (?:OR REPLACE )?(?:FUNCTION|PROCEDURE))|ALTER|DROP)\b/.test(rest))
      return outside;
    return {
      role: 'refused',
      reason: reachesOutside,
      hint: 'Take what concerns roles, files or other servers out of it.',
    };
  };

  return (statement) => {
    const { kind, text, head, tokens } = statement;
    if (kind === 'copy-data') return skipped;
    if (kind === 'command') return connectsTo(text) === undefined ? judgeCommand(text) : judgeSwitch(connected);
    if (isServerWide.test(/^(?:GRANT|REVOKE)/.test(head) ? wordsOf(tokens) : head)) return outside;
    if (clientSetting.test(head) || housekeeping.test(head)) return skipped;
    if (/^SET (?:SESSION |LOCAL )?(?:ROLE|SESSION AUTHORIZATION|AUTHORIZATION)\b/.test(head))
      return { role: 'setting', optional: true };
    if (/^(?:SET|RESET)\b/.test(head)) return { role: 'setting', sql: text.replace(/^SET\s+LOCAL\b/i, 'SET') };
    if (/^SELECT (?:PG_CATALOG \. )?SET_CONFIG \( _ , _ , \w+ \)$/.test(wordsOf(tokens.slice(0, 20))))
      return { role: 'setting' };
    if (/^(?:INSERT|UPDATE|DELETE|MERGE|TRUNCATE)\b/.test(head)) return screened(statement, 'data');
    if (
      /^(?:DO|CALL|SELECT|WITH|VALUES|PREPARE|EXECUTE|DEALLOCATE|CREATE EVENT TRIGGER)\b/.test(head) ||
      fillsTable(statement)
    ) {
      return screened(statement, 'code');
    }
    if (/^(?:CREATE|ALTER|DROP|COMMENT|GRANT|REVOKE|SECURITY|CLUSTER)\b/.test(head)) return judgeDefinition(statement);
    return judgeTransaction(statement) ?? unknownStatement;
  };
}

function judgeDefinition({ text, head, tokens }: ScriptStatement): Verdict {
  const tail = wordsOf(tokens.slice(-3));
  // A dump from another server names owners that this one may not have.
  if (head.startsWith('ALTER ') && tail.startsWith('OWNER TO ')) return { role: 'definition', optional: true };
  if (/^CREATE SCHEMA \S+$/.test(head))
    return { role: 'definition', sql: text.replace(/^CREATE\s+SCHEMA/i, '$& IF NOT EXISTS') };
  // CLUSTER passes over a materialized view that has no rows yet, and would not record its index.
  const clustered = /^CLUSTER\s+(?:VERBOSE\s+)?([^(\s].*?)\s+USING\s+(.+)$/is.exec(text);
  if (clustered)
    return { role: 'definition', sql: `ALTER TABLE ${clustered[1]} CLUSTER ON ${clustered[2]}`, optional: true };
  if (!head.startsWith('CREATE MATERIALIZED VIEW') || tail === 'WITH NO DATA') return { role: 'definition' };
  const query = tail.endsWith(' WITH DATA') ? text.slice(0, tokens.at(-2)?.start) : text;
  return { role: 'definition', sql: `${query}\nWITH NO DATA` };
}

function fillsTable({ head, subject }: ScriptStatement): boolean {
  return subject?.kind === 'TABLE' && /^CREATE [^(]* AS\b/.test(head);
}

function connectsTo(command: string): string | undefined {
  const rest = /^\\c(?:onnect)?(?:\s+(.*))?$/.exec(command);
  return rest ? (rest[1] ?? '').replace(/-reuse-previous=\w+\s*/, '') : undefined;
}

function judgeCommand(command: string): Verdict {
  if (/^\\(?:ir?|include(?:_relative)?)\b/.test(command)) return includesFile;
  if (/^\\(?:!|o\b|w\b)/.test(command)) return outside;
  return /^\\(?:(?:un)?restrict|(?:un)?set|q?echo|warn|timing|pset|encoding|copy|[xt]|d\w*)\b/.test(command)
    ? skipped
    : unknownStatement;
}
