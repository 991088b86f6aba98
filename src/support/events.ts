/** Event names, each with its listener's parameters. */
export type EventMap<Events> = Record<keyof Events, unknown[]>;

/** Undoes a subscription. Calling it again does nothing. */
export type Unsubscribe = () => void;

type AnyListener = (...parameters: never) => void;

/** Typed, synchronous events. A listener that throws fails the call that caused the event. */
export class Emitter<Events extends EventMap<Events>> {
  // Made on demand, since most objects are never listened to. Lists are replaced, never changed, so that a listener
  // may unsubscribe during an event.
  #listeners: Map<PropertyKey, readonly { readonly listener: AnyListener }[]> | undefined;

  on<Name extends keyof Events>(event: Name, listener: (...parameters: Events[Name]) => void): Unsubscribe {
    const listeners = (this.#listeners ??= new Map<PropertyKey, readonly { readonly listener: AnyListener }[]>());
    const entry = { listener };
    listeners.set(event, [...(listeners.get(event) ?? []), entry]);
    return () => {
      listeners.set(event, listeners.get(event)?.filter((other) => other !== entry) ?? []);
    };
  }

  once<Name extends keyof Events>(event: Name, listener: (...parameters: Events[Name]) => void): Unsubscribe {
    const unsubscribe = this.on(event, (...parameters) => {
      unsubscribe();
      listener(...parameters);
    });
    return unsubscribe;
  }

  protected emit<Name extends keyof Events>(event: Name, ...parameters: Events[Name]): void {
    for (const { listener } of this.#listeners?.get(event) ?? []) listener(...(parameters as never));
  }

  protected removeAllListeners(): void {
    this.#listeners?.clear();
  }
}
