import { expect, it } from 'vitest';
import { IdleTimer } from '../../src/flow/idle-timer.js';
import { virtualClock } from '../support/virtual-clock.js';

function watched(ms) {
  const clock = virtualClock();
  const times = [];
  return { clock, times, timer: new IdleTimer(ms, () => times.push(clock.scheduler.now()), clock.scheduler) };
}

it('goes on from where it stopped, after a suspension shorter than the time left', () => {
  const { clock, times, timer } = watched(10);
  clock.advance(2);
  timer.suspend(true);
  clock.advance(3);
  timer.suspend(false);
  clock.advance(10);
  expect(times).toEqual([13]);
});

it('does not start again once it is stopped, and has no timer for Infinity', () => {
  const { clock, times, timer } = watched(10);
  timer.suspend(true);
  clock.advance(20);
  timer.stop();
  timer.suspend(false);
  clock.advance(20);
  expect([times, watched(Infinity).clock.timers]).toEqual([[], 0]);
});
