import { TrueupError } from '../../support/errors.ts';
import type { Unsubscribe } from '../../support/events.ts';
import { CoreObject, type ObjectEvents, type ObjectInfo } from './core-object.ts';
import { type Validator, Validators } from './validators.ts';
import type { SourceModel, ValueSource } from './value-source.ts';
import { tryValueFromText, valueToText } from './value-text.ts';
import { checkValueType, type Value, type ValueInput, type ValueType } from './value-type.ts';
import { inferValueType, invalidValue, nullNotAllowed, toValue, tryValue, valuesEqual } from './value.ts';

/** Advice for a form or a prompt. The holder itself enforces none of it. */
export interface HolderHints {
  readonly readOnly?: boolean;
  readonly hidden?: boolean;
  /** Ask for a value even if the holder has a valid one. */
  readonly requiresInput?: boolean;
}

export interface HolderOptions extends ObjectInfo {
  readonly id: string;
  /** Default: what `value` suggests, or else `any`. */
  readonly type?: ValueType;
  readonly notNull?: boolean;
  /** Without one, the holder starts on its default, or else on NULL. */
  readonly value?: ValueInput;
  readonly default?: ValueInput;
  readonly hints?: HolderHints;
  readonly attributes?: Iterable<readonly [string, Value]>;
}

export interface HolderEvents extends ObjectEvents {
  typeChanged: [];
  sourceChanged: [];
  hintsChanged: [];
  attributeChanged: [name: string, value: Value | undefined];
}

/** `value` is undefined when there is an error, or when the default is in use and is not of the holder's type. */
interface State {
  readonly value?: Value;
  readonly error?: TrueupError;
  readonly isDefault?: boolean;
}

/** One typed value, with the rules for changing it. */
export class Holder extends CoreObject<HolderEvents> {
  /** Set to false to skip the validators. The type and `notNull` are always checked. */
  validateChanges = true;

  #type: ValueType;
  #notNull: boolean;
  #default: Value | undefined;
  #state: State;
  #hints: HolderHints;
  #source: (ValueSource & { readonly unsubscribe: Unsubscribe }) | undefined;
  #binding: { readonly leader: Holder; readonly twoWay: boolean } | undefined;
  readonly #followers = new Set<Holder>();
  readonly #attributes: Map<string, Value>;
  readonly #validators = new Validators<[value: Value]>();

  constructor(options: HolderOptions) {
    super(options);
    const { value } = options;
    this.#type = checkValueType(options.type ?? inferValueType(value ?? null));
    this.#notNull = options.notNull ?? false;
    this.#hints = { ...options.hints };
    this.#attributes = new Map(options.attributes);
    this.#default = this.#asDefault(options.default);
    this.#state =
      value === undefined && this.#default !== undefined ? this.#defaultState() : this.#stateFor(value ?? null);
    if (value !== undefined && this.#state.error) throw this.#state.error;
  }

  override get id(): string {
    return super.id ?? '';
  }

  /** Default: the id. */
  override get name(): string {
    return super.name ?? this.id;
  }

  get type(): ValueType {
    return this.#type;
  }

  /** Gives a holder of type `any`, and those bound to it, their real type. Any other type is final. */
  setType(type: ValueType): void {
    if (type === this.#type) return;
    if (this.#type !== 'any') throw this.#mismatch(type);
    this.#type = checkValueType(type);
    for (const other of [this.#binding?.leader, ...this.#followers]) if (other?.type === 'any') other.setType(type);
    this.#recheck();
    this.emit('typeChanged');
  }

  get notNull(): boolean {
    return this.#notNull;
  }

  set notNull(notNull: boolean) {
    this.#notNull = notNull;
    this.#recheck();
  }

  /** Undefined if the holder is invalid, or uses a default that is not of its type. */
  get value(): Value | undefined {
    return this.#state.value;
  }

  /** The value as text. Undefined for NULL too. */
  get text(): string | undefined {
    return this.value == null ? undefined : valueToText(this.value);
  }

  get valid(): boolean {
    return this.#state.error === undefined;
  }

  /** Why the holder is invalid. */
  get error(): TrueupError | undefined {
    return this.#state.error;
  }

  /**
   * A value that breaks the type or `notNull` throws and leaves the holder invalid, so that the old value is not used by
   * mistake. A veto throws and changes nothing.
   */
  setValue(value: ValueInput): void {
    this.#change(this.#stateFor(value));
  }

  /** Like `setValue`, from text. `NULL` means NULL, except for a string. */
  setText(text: string | null): void {
    const isNull = text === null || (this.#type !== 'string' && text === 'NULL');
    const value = isNull ? null : tryValueFromText(text, this.#type);
    this.#change(
      value === undefined ? { error: invalidValue(text, this.#type, this.#subject) } : this.#stateFor(value),
    );
  }

  /** Drops the value, until a new one is set. */
  invalidate(reason: string | TrueupError = `${this.#subject} has no value`): void {
    this.#spread({ error: typeof reason === 'string' ? new TrueupError('missing-value', reason) : reason });
  }

  addValidator(validator: Validator<[value: Value]>): Unsubscribe {
    return this.#validators.add(validator);
  }

  /** Need not be of the holder's type: it may be the text of an SQL expression. */
  get default(): Value | undefined {
    return this.#default;
  }

  set default(value: ValueInput | undefined) {
    this.#default = this.#asDefault(value);
    if (this.isDefault)
      this.#spread(this.#default === undefined ? this.#stateFor(this.value ?? null) : this.#defaultState());
  }

  get isDefault(): boolean {
    return this.#state.isDefault ?? false;
  }

  /** Returns false if there is no default. */
  useDefault(): boolean {
    if (this.#default === undefined) return false;
    this.#change(this.#defaultState());
    return true;
  }

  get hints(): HolderHints {
    return this.#hints;
  }

  set hints(hints: HolderHints) {
    this.#hints = { ...hints };
    this.emit('hintsChanged');
  }

  get attributes(): ReadonlyMap<string, Value> {
    return this.#attributes;
  }

  /** `undefined` removes the attribute. */
  setAttribute(name: string, value: Value | undefined): void {
    if (valuesEqual(this.#attributes.get(name), value)) return;
    if (value === undefined) this.#attributes.delete(name);
    else this.#attributes.set(name, value);
    this.emit('attributeChanged', name, value);
  }

  get source(): ValueSource | undefined {
    return this.#source && { model: this.#source.model, column: this.#source.column };
  }

  /** Names a column whose values a form should offer. They are not enforced. */
  setSource(model: SourceModel | undefined, column: number | string = 0): void {
    const index = model?.columnIndex(column) ?? 0;
    const type = model?.columns[index]?.type ?? 'any';
    if (type !== 'any' && this.#type !== 'any' && type !== this.#type) throw this.#mismatch(type);
    this.#source?.unsubscribe();
    this.#source = model && {
      model,
      column: index,
      unsubscribe: model.on('disposed', () => this.setSource(undefined)),
    };
    this.emit('sourceChanged');
  }

  get boundTo(): Holder | undefined {
    return this.#binding?.leader;
  }

  /** Takes `leader`'s value, now and whenever it changes. With `twoWay`, `leader` also takes this holder's. */
  bind(leader: Holder, { twoWay = false }: { readonly twoWay?: boolean } = {}): void {
    if (leader.type !== 'any') this.setType(leader.type);
    else leader.setType(this.#type);
    this.unbind();
    this.#binding = { leader, twoWay };
    leader.#followers.add(this);
    this.#spread(this.#follow(leader.#state), leader);
  }

  /** Keeps the present value. */
  unbind(): void {
    if (this.#binding) this.#binding.leader.#followers.delete(this);
    this.#binding = undefined;
  }

  /** Has the same labels, state, source and binding, but no listeners or validators. */
  clone(): Holder {
    const { id, name, description, owner, type, notNull, hints, attributes } = this;
    const copy = new Holder({ id, name, description, owner, type, notNull, hints, attributes, default: this.#default });
    copy.validateChanges = this.validateChanges;
    if (this.#source) copy.setSource(this.#source.model, this.#source.column);
    if (this.#binding) copy.bind(this.#binding.leader, this.#binding);
    copy.#state = this.#state;
    return copy;
  }

  override dispose(): void {
    super.dispose();
    this.unbind();
    for (const follower of this.#followers) follower.unbind();
    this.#source?.unsubscribe();
  }

  /** @internal Takes a value that is a fact already, such as a cell's, so validators are not asked. */
  load(value: Value): void {
    this.#spread(this.#stateFor(value));
  }

  /** @internal For the copy of a set: follows the leader's copy, if there is one, and keeps its own state. */
  redirectBinding(copies: ReadonlyMap<Holder, Holder>): void {
    const leader = this.#binding && copies.get(this.#binding.leader);
    if (!leader) return;
    const twoWay = this.#binding?.twoWay ?? false;
    this.unbind();
    this.#binding = { leader, twoWay };
    leader.#followers.add(this);
  }

  get #subject(): string {
    return `"${this.id}"`;
  }

  #mismatch(type: ValueType): TrueupError {
    return new TrueupError('type-mismatch', `${this.#subject} is of type ${this.#type}, not ${type}`);
  }

  #asDefault(input: ValueInput | undefined): Value | undefined {
    return input === undefined ? undefined : (tryValue(input, this.#type) ?? toValue(input, 'any', this.#subject));
  }

  #stateFor(input: ValueInput): State {
    const value = tryValue(input, this.#type);
    if (value === undefined) return { error: invalidValue(input, this.#type, this.#subject) };
    return value === null && this.#notNull ? { error: nullNotAllowed(this.#subject) } : { value };
  }

  #defaultState(): State {
    const value = tryValue(this.#default, this.#type);
    return { ...(value === undefined ? {} : this.#stateFor(value)), isDefault: true };
  }

  #recheck(): void {
    const { value, error, isDefault } = this.#state;
    if (isDefault) this.#spread(this.#defaultState());
    else if (value !== undefined || error?.code === 'null-not-allowed') this.#spread(this.#stateFor(value ?? null));
  }

  #veto({ value }: State): TrueupError | undefined {
    if (!this.validateChanges || value === undefined || valuesEqual(value, this.value)) return undefined;
    return this.#validators.veto(value);
  }

  #change(state: State): void {
    if (state.error) {
      this.#spread(state);
      throw state.error;
    }
    // Holders that are bound both ways share one value, so each of them has a say.
    const partners = new Set<Holder>([this]);
    for (const holder of partners) {
      const refusal =
        (state.value === undefined ? undefined : holder.#stateFor(state.value).error) ?? holder.#veto(state);
      if (refusal) throw refusal;
      if (holder.#binding?.twoWay) partners.add(holder.#binding.leader);
      for (const follower of holder.#followers) if (follower.#binding?.twoWay) partners.add(follower);
    }
    this.#spread(state);
  }

  /** What a leader's state becomes here. A follower that cannot take the value turns invalid rather than go stale. */
  #follow({ value, error }: State): State {
    if (value === undefined) {
      return { error: error ?? new TrueupError('missing-value', `${this.#subject} follows a default of another type`) };
    }
    const state = this.#stateFor(value);
    const veto = this.#binding?.twoWay ? undefined : this.#veto(state);
    return veto ? { error: veto } : state;
  }

  /** Stores `state` here and in all that follow, and only then tells listeners, who thus see every holder up to date. */
  #spread(state: State, except?: Holder): void {
    const states = new Map<Holder, State>([[this, state]]);
    const changed: Holder[] = [];
    for (const [holder, next] of states) {
      const same = valuesEqual(next.value, holder.value) && (next.error === undefined) === holder.valid;
      holder.#state = next;
      if (same) continue;
      changed.push(holder);
      const leader = holder.#binding?.twoWay ? [holder.#binding.leader] : [];
      for (const other of [...leader, ...holder.#followers]) {
        if (other !== except && !states.has(other)) states.set(other, other.#follow(next));
      }
    }
    for (const holder of changed) holder.announceChange();
  }
}
