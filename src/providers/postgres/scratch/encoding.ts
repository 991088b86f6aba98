import type { Script, ScriptFile, ScriptStatement } from '../../../core/sql/script.ts';
import { decodeText, DECLARATION_REACH } from '../../../support/decode-text.ts';

/**
 * A file is decoded by the encoding that it declares at its top. If it names another further down, the server would
 * read the rest in that one, so the statements there are decoded again.
 */
export function recoderOf(script: Script): (statement: ScriptStatement, sql: string) => string {
  const encodings = new Map<ScriptStatement, string>();
  const legacyFiles = new Set<ScriptFile>();
  const current = new Map<ScriptFile, string>();
  for (const statement of script.statements) {
    const { file, head, offset, tokens } = statement;
    const named = /^SET (?:SESSION )?(?:CLIENT_ENCODING|NAMES)\b/.test(head) ? tokens.at(-1)?.value : undefined;
    if (named !== undefined) {
      if (/^(?:utf-?8|unicode|sql_ascii|default)$/i.test(named)) current.delete(file);
      else if (offset < DECLARATION_REACH) legacyFiles.add(file);
      else if (!legacyFiles.has(file)) current.set(file, named);
    }
    const encoding = current.get(file);
    if (encoding !== undefined) encodings.set(statement, encoding);
  }
  return (statement, sql) => {
    const encoding = encodings.get(statement);
    return encoding === undefined ? sql : decodeText(Buffer.from(sql), { encoding, file: statement.file.name });
  };
}
