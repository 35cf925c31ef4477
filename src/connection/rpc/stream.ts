import { WireError } from '../../core/wire-error.js';
import { withValve } from '../../flow/call-stack.js';
import type { Outlet } from '../../flow/pausable-source.js';
import type { Connection } from '../connection.js';
import { Call, type Draft } from './call.js';
import type { Demand } from './demand.js';
import { Mailbox } from './mailbox.js';

export interface StreamOwner<T, Written> {
  readonly settings: { readonly maxQueue: number };
  readonly demand: Demand;
  readonly connection: Connection | undefined;
  start(call: Call<T, Written>): void;
  cancel(call: Call<T, Written>): void;
}

/** Runs one subscription to a call with many replies. Those that wait come before its end or its error. */
export function runStream<T, Written>(
  owner: StreamOwner<T, Written>,
  draft: Draft<Written>,
  last: (reply: T) => boolean,
  outlet: Outlet<T>,
): void {
  if (outlet.closed) return;
  const isOpen = (): boolean => !outlet.held && !outlet.closed;
  const replies = new Mailbox<T>({ valve: outlet.valve, isOpen, next: (reply) => outlet.next(reply) }, owner.demand);
  const call = new Call(draft, receive, fail, last);

  function receive(reply: T, size: number, isLast: boolean): void {
    if (isLast) {
      replies.push(reply, size);
      end(() => outlet.complete());
      return;
    }
    const { reads, settings } = (owner.connection as Connection).endpoint;
    if (!replies.attached) replies.attach(reads.valve);
    replies.push(reply, size);
    const bound = replies.excess(owner.settings.maxQueue, settings.maxReadBuffer);
    if (!bound || call.done) return;
    const why = 'its subscriber is slow, and another call keeps the connection reading';
    owner.cancel(call);
    fail(new WireError('ENOSPC', `More than ${bound} replies of a stream are waiting: ${why}`));
  }

  function fail(error: unknown): void {
    end(() => outlet.error(error));
  }

  function end(ending: () => void): void {
    replies.detach();
    // In `stream.pipe(toArray(), paced(…))` the array must not make `paced` hold the connection, whose valve is current.
    replies.end(() => outlet.closed || withValve(undefined, ending));
  }

  outlet.onChange = () => replies.flush();
  outlet.add(() => {
    owner.cancel(call);
    replies.detach();
  });
  owner.start(call);
}
