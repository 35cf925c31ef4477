import { expect, it } from 'vitest';
import { currentValve, subscribing, whileSubscribing, withValve } from '../../src/flow/call-stack.js';
import { Valve } from '../../src/flow/valve.js';
import { thrownBy } from '../support/observe.js';

it('puts back what was on the call stack before, also after a throw', () => {
  const [outer, onOpen] = [new Valve(), () => {}];
  const fail = () => JSON.parse('{');
  withValve(outer, () => {
    thrownBy(() => withValve(new Valve(), fail));
    expect(currentValve()).toBe(outer);
  });
  whileSubscribing({ onOpen }, () => {
    thrownBy(() => whileSubscribing({ onOpen: undefined }, fail));
    expect(subscribing().onOpen).toBe(onOpen);
  });
  expect([currentValve(), subscribing()]).toEqual([undefined, undefined]);
});
