import { TrueupError } from '../../support/errors.ts';
import type { Unsubscribe } from '../../support/events.ts';

/** Returns the reason to refuse, or nothing to accept. */
export type Validator<Parameters extends unknown[]> = (...parameters: Parameters) => string | Error | undefined;

/** Rules that may each veto something. */
export class Validators<Parameters extends unknown[]> {
  #rules: readonly { readonly validator: Validator<Parameters> }[] = [];

  add(validator: Validator<Parameters>): Unsubscribe {
    const rule = { validator };
    this.#rules = [...this.#rules, rule];
    return () => {
      this.#rules = this.#rules.filter((other) => other !== rule);
    };
  }

  /** The first objection, if there is one. */
  veto(...parameters: Parameters): TrueupError | undefined {
    for (const { validator } of this.#rules) {
      const reason = validator(...parameters);
      if (reason instanceof TrueupError) return reason;
      if (reason instanceof Error) return new TrueupError('vetoed', reason.message, { cause: reason });
      if (typeof reason === 'string') return new TrueupError('vetoed', reason);
    }
    return undefined;
  }
}
