import { VirtualAction, VirtualTimeScheduler } from 'rxjs';
import { fakeConnection } from './fake-transport.js';
import { observe } from './observe.js';

/** A scheduler whose time moves only when `advance` says so. */
export function virtualClock() {
  const scheduler = new VirtualTimeScheduler(VirtualAction, 0);
  return {
    scheduler,
    advance(ms) {
      scheduler.maxFrames = scheduler.frame + ms;
      scheduler.flush();
      scheduler.frame = scheduler.maxFrames;
    },
    get timers() {
      return scheduler.actions.filter((action) => action.active && !action.closed).length;
    },
  };
}

/** A connection over a fake transport, on a virtual clock, with its `closed` observed. */
export function timedConnection(options) {
  const clock = virtualClock();
  const { c, peer } = fakeConnection({ scheduler: clock.scheduler, ...options });
  return { c, peer, clock, closed: observe(c.closed) };
}
