import { tokenize } from '../../../core/sql/lexer.ts';
import { isName } from '../../../core/sql/token.ts';
import { dialect } from '../syntax.ts';

const castType = /^(?:DATE|DATETIME|TIME|SIGNED|JSON|YEAR|NCHAR|UUID|INET[46])$/;

/** The names in a text whose case counts: those of tables, which are files, and the aliases that clients see. */
export function casedNames(sql: string): string {
  const names = tokenize(sql, dialect).filter((token, index, tokens) => {
    if (!isName(token) || dialect.reservedWords.has(token.keyword.toLowerCase())) return false;
    const before = tokens[index - 1]?.keyword ?? '';
    return before === 'AS' ? !castType.test(token.keyword) : /^(?:FROM|JOIN|INTO|UPDATE|TABLE)$/.test(before);
  });
  return names.map(({ value }) => value).join(', ');
}
