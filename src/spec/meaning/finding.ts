import type { Problem } from '../../support/errors.ts';
import type { YamlPath } from '../yaml/value.ts';

/** A problem whose place is still a path in the model, from the top-level object that it is about. */
export interface Finding extends Pick<Problem, 'code' | 'message' | 'hint'> {
  /** Default: error. */
  readonly severity?: Problem['severity'];
  readonly at: YamlPath;
}

export type Report = (object: object, finding: Finding) => void;
