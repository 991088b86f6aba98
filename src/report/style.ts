import { createColors } from 'picocolors';

/** How text for a terminal is drawn. */
export interface Style {
  readonly colors: ReturnType<typeof createColors>;
  /** In columns. */
  readonly width: number;
}

export const plainStyle: Style = { colors: createColors(false), width: 80 };
