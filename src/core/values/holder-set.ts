import { TrueupError } from '../../support/errors.ts';
import type { Unsubscribe } from '../../support/events.ts';
import { didYouMean } from '../../support/suggest.ts';
import { CoreObject, type ObjectEvents, type ObjectInfo } from './core-object.ts';
import { type HolderGroup, type HolderLayout, type HolderNode, type HolderSource, layOut } from './holder-layout.ts';
import { Holder, type HolderOptions } from './holder.ts';
import { type Validator, Validators } from './validators.ts';
import type { Value, ValueInput } from './value-type.ts';
import { toValue } from './value.ts';

export interface HolderSetEvents extends ObjectEvents {
  holderChanged: [holder: Holder];
  holderAttributeChanged: [holder: Holder, name: string, value: Value | undefined];
  /** A holder came or went, or its source or hints changed: `nodes`, `groups` and `sources` are new. */
  layoutChanged: [];
}

interface Member {
  readonly subscriptions: readonly Unsubscribe[];
  suggestion?: Value | Holder;
}

/** Holders in order, each with its own id: a statement's parameters, or the fields of a form. */
export class HolderSet extends CoreObject<HolderSetEvents> implements Iterable<Holder> {
  readonly #members = new Map<Holder, Member>();
  readonly #byId = new Map<string, Holder>();
  readonly #validators = new Validators<[set: HolderSet]>();
  readonly #changeValidators = new Validators<[holder: Holder, value: Value]>();
  #list: readonly Holder[] | undefined;
  #layout: HolderLayout | undefined;

  constructor(holders: Iterable<Holder | HolderOptions> = [], info: ObjectInfo = {}) {
    super(info);
    for (const holder of holders) this.add(holder);
  }

  /** One holder a key, of the type that its value suggests. */
  static from(values: Readonly<Record<string, ValueInput>>): HolderSet {
    return new HolderSet(Object.entries(values).map(([id, value]) => ({ id, value })));
  }

  get holders(): readonly Holder[] {
    return (this.#list ??= [...this.#members.keys()]);
  }

  get size(): number {
    return this.#members.size;
  }

  [Symbol.iterator](): Iterator<Holder> {
    return this.holders[Symbol.iterator]();
  }

  /** By id, or by position. */
  find(key: string | number): Holder | undefined {
    return typeof key === 'number' ? this.holders[key] : this.#byId.get(key);
  }

  /** Like `find`, but fails with `unknown-holder`. */
  get(key: string | number): Holder {
    const holder = this.find(key);
    if (holder) return holder;
    const ids = [...this.#byId.keys()];
    throw new TrueupError('unknown-holder', `there is no holder ${JSON.stringify(key)}`, {
      hint: didYouMean(String(key), ids) ?? (ids.length > 0 ? `There are: ${ids.slice(0, 20).join(', ')}.` : undefined),
    });
  }

  getValue(key: string | number): Value | undefined {
    return this.get(key).value;
  }

  setValue(key: string | number, value: ValueInput): void {
    this.get(key).setValue(value);
  }

  /** Sets each in turn, with one `changed` event for them all. An unknown id fails before any is set. */
  setValues(values: Readonly<Record<string, ValueInput>>): void {
    const changes = Object.entries(values).map(([id, value]) => [this.get(id), value] as const);
    this.freeze();
    try {
      for (const [holder, value] of changes) holder.setValue(value);
    } finally {
      this.thaw();
    }
  }

  toRecord(): Record<string, Value | undefined> {
    return Object.fromEntries(this.holders.map((holder) => [holder.id, holder.value]));
  }

  /** Returns the set's holder of that id: if it had one already, that one stays and the new one is not added. */
  add(given: Holder | HolderOptions): Holder {
    const present = this.#byId.get(given.id);
    if (present) return present;
    const holder = given instanceof Holder ? given : new Holder(given);
    this.#byId.set(holder.id, holder);
    this.#members.set(holder, { subscriptions: this.#watch(holder) });
    this.#layoutChanged();
    return holder;
  }

  /** Returns false if the set did not hold it. */
  remove(key: Holder | string): boolean {
    const holder = typeof key === 'string' ? this.find(key) : key;
    const member = holder && this.#members.get(holder);
    if (!member) return false;
    for (const unsubscribe of member.subscriptions) unsubscribe();
    this.#members.delete(holder);
    if (this.#byId.size > this.#members.size) this.#byId.delete(holder.id);
    else this.#reindex();
    this.#layoutChanged();
    return true;
  }

  /** Adds the holders whose ids are new here. Both sets then share them. */
  merge(other: Iterable<Holder>): void {
    for (const holder of other) this.add(holder);
  }

  /** With `shareHolders`, a second set of the same holders; otherwise of copies. Validators are not copied. */
  clone({ shareHolders = false }: { readonly shareHolders?: boolean } = {}): HolderSet {
    const copies = new Map(this.holders.map((holder) => [holder, shareHolders ? holder : holder.clone()]));
    const copy = new HolderSet(copies.values(), this);
    for (const [holder, { suggestion }] of this.#members) {
      const twin = copies.get(holder) ?? holder;
      if (!shareHolders) twin.redirectBinding(copies);
      copy.suggest(twin.id, suggestion instanceof Holder ? (copies.get(suggestion) ?? suggestion) : suggestion);
    }
    return copy;
  }

  /** @internal The present values and errors, in holders that are bound to nothing and so stay as they are. */
  snapshot(): HolderSet {
    const copy = new HolderSet();
    for (const { id, type, value, default: preset, error } of this.holders) {
      const holder = new Holder({ id, type, value, default: preset });
      if (error) holder.invalidate(error);
      copy.add(holder);
    }
    return copy;
  }

  /** A rule for the combination of values, asked by `error`, `valid` and `assertValid`. */
  addValidator(validator: Validator<[set: HolderSet]>): Unsubscribe {
    return this.#validators.add(validator);
  }

  /** A rule that may veto a change to any of the holders. */
  addChangeValidator(validator: Validator<[holder: Holder, value: Value]>): Unsubscribe {
    return this.#changeValidators.add(validator);
  }

  /** The error of the first invalid holder, or else the first validator's objection. */
  get error(): TrueupError | undefined {
    return this.holders.find((holder) => !holder.valid)?.error ?? this.veto;
  }

  /** @internal */
  get veto(): TrueupError | undefined {
    return this.#validators.veto(this);
  }

  get valid(): boolean {
    return this.error === undefined;
  }

  assertValid(): void {
    const { error } = this;
    if (error) throw error;
  }

  /** True if the set is invalid, or a holder's hints ask for input anyway. */
  get needsUserInput(): boolean {
    return !this.valid || this.holders.some((holder) => holder.hints.requiresInput);
  }

  /** Stores what a form should propose for a holder: a value, or another holder whose value counts at that time. */
  suggest(key: string | number, suggestion: ValueInput | Holder | undefined): void {
    const holder = this.get(key);
    if (suggestion instanceof Holder && holder.type !== 'any' && suggestion.type !== holder.type) {
      throw new TrueupError('type-mismatch', `"${holder.id}" is of type ${holder.type}, not ${suggestion.type}`);
    }
    const member = this.#members.get(holder);
    if (!member) return;
    const asGiven = suggestion === undefined || suggestion instanceof Holder;
    member.suggestion = asGiven ? suggestion : toValue(suggestion, holder.type, `"${holder.id}"`);
  }

  suggestedValue(key: string | number): Value | undefined {
    const suggestion = this.#members.get(this.get(key))?.suggestion;
    return suggestion instanceof Holder ? suggestion.value : suggestion;
  }

  get nodes(): readonly HolderNode[] {
    return this.#currentLayout.nodes;
  }

  get groups(): readonly HolderGroup[] {
    return this.#currentLayout.groups;
  }

  get sources(): readonly HolderSource[] {
    return this.#currentLayout.sources;
  }

  groupOf(key: string | number): HolderGroup | undefined {
    const holder = this.get(key);
    return this.groups.find((group) => group.nodes.some((node) => node.holder === holder));
  }

  /** Lets go of the holders, which other sets may still use. */
  override dispose(): void {
    super.dispose();
    for (const holder of this.holders) this.remove(holder);
  }

  get #currentLayout(): HolderLayout {
    return (this.#layout ??= layOut(this.holders));
  }

  #layoutChanged(): void {
    this.#list = this.#layout = undefined;
    this.emit('layoutChanged');
  }

  /** After a holder's id has changed. If two now have the same one, the earlier answers to it. */
  #reindex(): void {
    this.#byId.clear();
    for (const holder of this.#members.keys()) if (!this.#byId.has(holder.id)) this.#byId.set(holder.id, holder);
  }

  #watch(holder: Holder): Unsubscribe[] {
    return [
      holder.addValidator((value) => this.#changeValidators.veto(holder, value)),
      holder.on('changed', () => {
        this.emit('holderChanged', holder);
        this.announceChange();
      }),
      holder.on('attributeChanged', (name, value) => this.emit('holderAttributeChanged', holder, name, value)),
      holder.on('infoChanged', (property) => property === 'id' && this.#reindex()),
      holder.on('sourceChanged', () => this.#layoutChanged()),
      holder.on('hintsChanged', () => this.#layoutChanged()),
      holder.on('disposed', () => this.remove(holder)),
    ];
  }
}
