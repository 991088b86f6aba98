import type { SqlDialect } from './dialect.ts';
import type { Token } from './token.ts';

const programKinds = new Set(['TRIGGER', 'FUNCTION', 'PROCEDURE', 'EVENT', 'RULE']);
const otherKinds = new Set(['TABLE', 'VIEW', 'INDEX', 'AS', 'ON']);
const blockOpeners = new Set(['BEGIN', 'IF', 'CASE', 'LOOP', 'WHILE', 'REPEAT', 'FOR']);
const simpleStatements = new Set(
  'SELECT INSERT UPDATE DELETE REPLACE SET RETURN CALL DO SIGNAL RESIGNAL CREATE DROP ALTER TRUNCATE WITH'.split(' '),
);

/** In the generic dialect, a statement that starts with any other word may hold a BEGIN ... END block. */
const blocklessStatements = new Set([
  ...simpleStatements,
  ...'( VALUES TABLE MERGE GRANT REVOKE COMMENT COPY ANALYZE VACUUM PRAGMA SHOW PREPARE EXECUTE LOCK'.split(' '),
  ...'START COMMIT END ROLLBACK SAVEPOINT RELEASE USE RENAME REINDEX ATTACH DETACH DESCRIBE FETCH CLOSE'.split(' '),
]);

/** Follows one statement's tokens, to tell whether a semicolon ends it or lies inside a body. */
export class StatementEnd {
  private readonly bodies: SqlDialect['bodies'];
  private readonly looseBlocks: boolean;
  /**
   * `prelude` lies between a header and its body, where characteristics, labels and handler conditions go. `loose` and
   * `declarations` both wait for a BEGIN, and only the second goes on past a semicolon.
   */
  private phase: 'start' | 'kind' | 'header' | 'prelude' | 'loose' | 'declarations' | 'body' | 'plain' = 'start';
  private kind = '';
  private previous = '';
  private parentheses = 0;
  private atStatementStart = false;
  private readonly blocks: string[] = [];

  constructor(dialect: SqlDialect) {
    this.bodies = dialect.bodies;
    this.looseBlocks = dialect.name === 'generic';
  }

  /** Whether a semicolon here would belong to the statement. */
  get isOpen(): boolean {
    return this.blocks.length > 0 || this.phase === 'declarations' || (this.kind === 'RULE' && this.parentheses > 0);
  }

  read(token: Token): void {
    if (this.phase === 'plain') return;
    const keyword = this.previous === '.' ? '' : token.keyword;
    if (keyword === '(') this.parentheses++;
    else if (keyword === ')') this.parentheses--;

    if (this.phase === 'start' || this.phase === 'kind') this.readKind(keyword);
    else if (this.parentheses > 0) this.atStatementStart = false;
    else if (this.phase === 'loose' || this.phase === 'declarations') this.readUntilBlock(keyword);
    else if (this.bodies !== 'compound') this.readFlatBody(keyword);
    else if (this.phase === 'header') this.readHeader(keyword);
    else this.readCompound(keyword);
    this.previous = keyword;
  }

  private readKind(keyword: string): void {
    if (this.phase === 'start') {
      if (['CREATE', 'ALTER', 'BEGIN', 'EXPLAIN'].includes(keyword)) this.phase = 'kind';
      else if (!this.looseBlocks || blocklessStatements.has(keyword)) this.phase = 'plain';
      else this.phase = keyword === 'DECLARE' ? 'declarations' : 'loose';
    } else if (this.previous === 'BEGIN') {
      // MariaDB's BEGIN NOT ATOMIC opens a block; any other BEGIN opens a transaction.
      this.phase = keyword === 'NOT' && this.bodies === 'compound' ? 'body' : 'plain';
      if (this.phase === 'body') this.blocks.push('BEGIN');
    } else if (programKinds.has(keyword)) {
      this.kind = keyword;
      this.phase = 'header';
    } else if (otherKinds.has(keyword)) this.phase = 'plain';
  }

  private readUntilBlock(keyword: string): void {
    if (keyword === ';') this.kind = 'BLOCK';
    // DECLARE name CURSOR is a statement by itself.
    else if (keyword === 'CURSOR' && this.kind === '' && this.previous !== 'DECLARE') this.phase = 'plain';
    else if (keyword === 'BEGIN') {
      this.phase = 'prelude';
      this.readCompound(keyword);
    }
  }

  /** A body that cannot nest ends at the first END that stands where a statement would. */
  private readFlatBody(keyword: string): void {
    if (this.phase === 'header') {
      const opens = this.bodies === 'atomic' ? this.previous === 'BEGIN' && keyword === 'ATOMIC' : keyword === 'BEGIN';
      if (!opens) return;
      this.blocks.push('BEGIN');
      this.phase = 'body';
    } else if (keyword === 'END' && [';', 'BEGIN', 'ATOMIC'].includes(this.previous)) this.blocks.pop();
  }

  private readHeader(keyword: string): void {
    if (this.kind === 'TRIGGER' && keyword === 'BEGIN') {
      this.phase = 'prelude';
      this.readCompound(keyword);
    } else if (keyword === (this.kind === 'TRIGGER' ? 'ROW' : this.kind === 'EVENT' ? 'DO' : ')'))
      this.phase = 'prelude';
  }

  /** BEGIN and END may name columns, and IF and REPEAT functions, so they count only where a statement starts. */
  private readCompound(keyword: string): void {
    const { blocks, previous } = this;
    const starts = this.atStatementStart || this.phase === 'prelude';
    const block = blocks.at(-1);
    this.atStatementStart = false;
    if (starts && blockOpeners.has(keyword)) {
      blocks.push(keyword);
      this.phase = 'body';
      this.atStatementStart = keyword === 'BEGIN' || keyword === 'LOOP' || keyword === 'REPEAT';
    } else if (keyword === ';') {
      this.phase = 'body';
      this.atStatementStart = true;
    } else if (this.phase === 'prelude') {
      const inType = previous === 'CHARACTER' || previous === 'RETURNS';
      if (simpleStatements.has(keyword) && !inType) this.phase = 'body';
      else if (this.looseBlocks && (previous === 'AS' || previous === 'IS') && keyword) this.phase = 'declarations';
    } else if (keyword === 'CASE' && previous !== 'END') blocks.push('expression');
    else if (keyword === 'END' && (starts || block === 'expression')) blocks.pop();
    else if (keyword === 'REPEAT' && previous === 'END' && block === 'UNTIL') blocks.pop();
    else if (keyword === 'UNTIL' && starts && block === 'REPEAT') blocks[blocks.length - 1] = 'UNTIL';
    else if (keyword === 'FOR' && previous === 'HANDLER') this.phase = 'prelude';
    else if (keyword === 'THEN' || keyword === 'ELSE') this.atStatementStart = block === 'IF' || block === 'CASE';
    else if (keyword === 'DO') this.atStatementStart = !starts && (block === 'WHILE' || block === 'FOR');
    else this.atStatementStart = keyword === ':' || keyword === 'ATOMIC';
  }
}
