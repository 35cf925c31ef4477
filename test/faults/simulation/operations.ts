import { Subject, takeUntil, tap } from 'rxjs';

/** The subscriptions of a run. Each must be cancelled, or end exactly once. */
export class Operations {
  live = new Set();
  #count = 0;

  constructor(world) {
    this.world = world;
  }

  /**
   * Subscribes. `operation` may have `next`, `complete`, `error` and `cancelled`, which update the model; then the
   * world reacts. `after` is an operator that goes behind the point of observation.
   */
  start(kind, source, operation, after = (stream) => stream) {
    const { world, live } = this;
    const stop = new Subject();
    const name = `#${++this.#count}`;
    const hear = (event) => (value) => {
      world.note(`${kind} ${event}`, `${name} ${String(value?.code ?? value?.message ?? value ?? '').slice(0, 60)}`);
      world.check(live.has(operation), `${name} heard of something after its end`);
      if (event !== 'next') live.delete(operation);
      operation[event]?.(value);
      world.react();
    };
    operation.cancel = () => {
      world.note('cancel', name);
      live.delete(operation);
      operation.cancelled?.();
      stop.next();
    };
    operation.name = `${kind} ${name}`;
    live.add(operation);
    world.note(kind, `${name} ${operation.detail ?? ''}`);
    const observer = { next: hear('next'), complete: hear('complete'), error: hear('error') };
    source.pipe(tap(observer), after, takeUntil(stop)).subscribe({ error() {} });
  }

  cancelOne() {
    this.world.dice.pick([...this.live])?.cancel();
  }
}
