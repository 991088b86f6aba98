import type { View } from '../../core/schema/objects.ts';
import type {
  Column,
  Conversion,
  ForeignKey,
  Index,
  Key,
  KeyPart,
  ReferenceRows,
  Table,
} from '../../core/schema/table.ts';

/** The model as a spec has it, where the two differ. */

export type WrittenPart = Omit<KeyPart, 'length'> & { readonly length?: string | number };

export type WithWrittenParts<Keyed extends Key | Index> = Omit<Keyed, 'columns'> & {
  readonly columns: readonly WrittenPart[];
};

export interface ColumnReference extends Pick<ForeignKey, 'name' | 'onDelete' | 'onUpdate' | 'match' | 'deferrable'> {
  readonly schema?: string;
  readonly table: string;
  readonly column?: string;
  readonly external?: boolean;
}

export interface WrittenColumn extends Omit<Column, 'using' | 'usingFrom'> {
  readonly using?: readonly Conversion[];
  readonly primaryKey?: boolean;
  readonly unique?: boolean;
  readonly references?: ColumnReference;
}

export interface WrittenForeignKey extends ForeignKey {
  readonly references: ForeignKey['references'] & { readonly external?: boolean };
}

export interface WrittenRows extends Omit<ReferenceRows, 'values'> {
  readonly values?: readonly Readonly<Record<string, string | null>>[];
}

export interface WrittenTable extends Omit<Table, 'columns' | 'primaryKey' | 'uniques' | 'indexes' | 'rows'> {
  readonly columns: readonly WrittenColumn[];
  readonly primaryKey?: WithWrittenParts<Key>;
  readonly uniques: readonly WithWrittenParts<Key>[];
  readonly foreignKeys: readonly WrittenForeignKey[];
  readonly indexes: readonly WithWrittenParts<Index>[];
  readonly rows?: WrittenRows;
}

export interface WrittenView extends Omit<View, 'indexes'> {
  readonly indexes?: readonly WithWrittenParts<Index>[];
}
