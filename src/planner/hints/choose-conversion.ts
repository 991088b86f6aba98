import { nameLabel } from '../../core/schema/common.ts';
import type { Column, Conversion, Table } from '../../core/schema/table.ts';
import { TrueupError } from '../../support/errors.ts';
import { listed } from '../../support/words.ts';
import type { ConversionRules, PlanContext } from '../rule.ts';
import { doubtAbout, type Doubt } from './doubt.ts';
import type { FormerNames } from './former-names.ts';
import { isUnfinished } from './marks.ts';

/** What becomes of a column's `using` in one plan. */
export interface Verdict {
  /** The expression that acts, with present names. */
  readonly using?: string;
  /** Set where the schema cannot tell whether the hint has acted before, so that the rows must. */
  readonly doubt?: Doubt;
  /** Set where only the rename shows that it is due, so that the column needs a mark from then until it is converted. */
  readonly needsMark?: boolean;
  /** Why a hint that may have been meant to act does not. */
  readonly remark?: string;
}

/** A column that is there before the plan and after it. */
export interface KeptColumn {
  readonly table: Table;
  /** It has its new name already. */
  readonly old: Column;
  readonly column: Column;
  readonly names: FormerNames;
}

export function chooseConversion(kept: KeptColumn, rules: ConversionRules, context: PlanContext): Verdict {
  return new Choice(kept, rules, context).verdict();
}

class Choice {
  readonly #kept: KeptColumn;
  readonly #rules: ConversionRules;
  readonly #context: PlanContext;
  readonly #label: string;
  /** Whether the plan renames the column, or an interrupted apply did and has yet to convert it. */
  readonly #isRenamed: boolean;
  readonly #isRetyped: boolean;

  constructor(kept: KeptColumn, rules: ConversionRules, context: PlanContext) {
    const { table, old, column } = kept;
    this.#kept = kept;
    this.#rules = rules;
    this.#context = context;
    this.#label = `${nameLabel(table)}.${column.name}`;
    const oldName = context.renames.oldPartName('column', table, column.name);
    this.#isRenamed = oldName !== column.name || isUnfinished('using', old, column);
    this.#isRetyped = rules.isRetyped(old, column, context);
  }

  verdict(): Verdict {
    const { old, column } = this.#kept;
    const { using, usingFrom = [] } = column;
    const forThisType = usingFrom.filter(({ from }) => from === undefined || this.#isOfType(old, from));
    const due = forThisType.filter(({ sql }) => this.#isRetyped || (this.#isRenamed && this.#usesFormerName(sql)));
    const [chosen, ...others] = due;
    if (others.some(({ sql }) => sql !== chosen?.sql)) {
      throw new TrueupError('conflicting-keys', `The \`using\` of ${this.#label} has two entries for ${old.type}.`, {
        hint: 'Keep one entry for each former type.',
      });
    }
    if (chosen) return this.#stated(chosen);
    if (using !== undefined && this.#isRetyped) return { using: this.#followed(using), doubt: this.#unstated(using) };
    // Every row converts without it, so it either changes nothing or is in doubt.
    if (using !== undefined && this.#isRenamed && this.#usesFormerName(using)) return { doubt: this.#unstated(using) };
    return { remark: this.#remark([...forThisType.map(({ sql }) => sql), ...(using === undefined ? [] : [using])]) };
  }

  #stated({ from, sql }: Conversion): Verdict {
    const { old, column } = this.#kept;
    const using = this.#followed(sql);
    if (from === undefined) return { using };
    if (this.#usesFormerName(sql)) {
      if (this.#isRenamed) return { using, needsMark: true };
      // It may have acted with the rename, on a type that stayed.
      const remedy = `If it has yet to act, call the column ${column.name} in its SQL.`;
      return { using, doubt: doubtAbout(this.#label, sql, using, remedy) };
    }
    const tellsApart = !this.#isOfType(column, from) || (from === old.type && from !== column.type);
    return tellsApart ? { using } : { using, doubt: this.#unstated(sql) };
  }

  /** The doubt about a hint that names no type, or one that the column has both before and after. */
  #unstated(sql: string): Doubt {
    const { old, column } = this.#kept;
    const from = this.#rules.typeOf?.(old, column) ?? old.type;
    // A type that is replaced under its own name looks the same to every later plan.
    const canBeStated = !this.#isRetyped || from !== column.type;
    const stated = this.#isRenamed ? sql : this.#followed(sql);
    const remedy = canBeStated
      ? `If it has yet to act, write \`using: { from: ${JSON.stringify(from)}, sql: ${JSON.stringify(stated)} }\`.`
      : 'If it has yet to act, change those values with an UPDATE first.';
    return doubtAbout(this.#label, sql, this.#followed(sql), remedy);
  }

  #remark(fitting: readonly string[]): string | undefined {
    const { old, column, names } = this.#kept;
    const opening = `The \`using\` of ${this.#label} does not act`;
    if (this.#isRetyped) {
      const types = column.usingFrom?.flatMap(({ from }) => from ?? []) ?? [];
      return `${opening}: it is for ${listed(types, 'or')}, and the column is ${old.type}.`;
    }
    if (!this.#isRenamed || !fitting.some((sql) => names.reads(sql, column.name))) return undefined;
    return `${opening}: the type stays, and its SQL does not use the name ${column.renamedFrom}.`;
  }

  #isOfType(column: Column, type: string): boolean {
    return this.#rules.isOfType(column, type, this.#context);
  }

  /** Once the rename is done, the former name may be another column's. */
  #usesFormerName(sql: string): boolean {
    const { column, names } = this.#kept;
    const { name, renamedFrom = name } = column;
    const isFormer = this.#isRenamed || !names.isTaken(renamedFrom);
    return renamedFrom !== name && isFormer && names.reads(sql, renamedFrom);
  }

  #followed(sql: string): string {
    const { name, renamedFrom = name } = this.#kept.column;
    return this.#kept.names.follow(sql, new Map(this.#isRenamed ? [[renamedFrom, name]] : []));
  }
}
