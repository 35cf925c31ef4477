// Invariant: a call is in the outbox or in flight on the present connection, and moves only from the one to the other.
// So nothing is sent twice, and a lost connection fails just the calls that were written to it.

import type { Observable, SchedulerLike } from 'rxjs';
import { checkFunction, checkObject } from '../../core/arguments.js';
import { checkWellFormed } from '../../core/bytes.js';
import type { Failure } from '../../core/callbacks.js';
import { WireError } from '../../core/wire-error.js';
import type { Single } from '../../deferred/single.js';
import { TaskSingle } from '../../deferred/single.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { pausableSource } from '../../flow/pausable-source.js';
import type { Connection } from '../connection.js';
import { Call, type Draft, type Notice } from './call.js';
import { Demand } from './demand.js';
import type { Addressee } from './mailbox.js';
import { Multiplexer, type MultiplexerOwner } from './multiplexer.js';
import { Outbox } from './outbox.js';
import { Pushes } from './pushes.js';
import type { RpcSettings } from './settings.js';
import { runStream } from './stream.js';
import type { RpcStreamOptions } from './types.js';

/** What a client adds to each of its connections. */
export interface Visit<T, Written> {
  /** These go before what has waited. */
  readonly greetings: (Notice<Written> | Call<T, Written>)[];
  /** What waited has gone out, as far as it can, and nothing has been read yet. */
  onReady(): void;
  onLost(failure: Failure | undefined): void;
}

/** Calls and pushed messages, over the one connection of `rpc` or over each connection of a client in turn. */
export class Dispatcher<T, Written> implements MultiplexerOwner<T, Written> {
  readonly settings: RpcSettings<T, Written>;
  readonly lasting: boolean;
  readonly outbox = new Outbox<T, Written>();
  readonly demand = new Demand();
  readonly pushes: Pushes<T>;
  readonly #scheduler: SchedulerLike;
  readonly #turnAway: (tell: () => void) => void;
  #line: Multiplexer<T, Written> | undefined;
  #visit: Visit<T, Written> | undefined;
  #ended: Failure | undefined;
  #overrun: Failure | undefined;
  #lastId = 0;

  /** `turnAway` ends an operation that was over as soon as it started. */
  constructor(
    settings: RpcSettings<T, Written>,
    lasting: boolean,
    scheduler: SchedulerLike,
    turnAway: (tell: () => void) => void,
  ) {
    this.#scheduler = scheduler;
    this.settings = settings;
    this.lasting = lasting;
    this.#turnAway = turnAway;
    this.pushes = new Pushes(this.demand, !lasting, turnAway);
  }

  get connection(): Connection | undefined {
    return this.#line?.connection;
  }

  get ended(): boolean {
    return this.#ended !== undefined;
  }

  connect(connection: Connection, visit?: Visit<T, Written>): void {
    const { reads } = connection.endpoint;
    const line = new Multiplexer(connection, this, this.#lastId);
    this.#line = line;
    this.#visit = visit;
    this.demand.attach(reads);
    this.pushes.mailbox.attach(reads.valve);
    if (visit) {
      line.leaveWithInput();
      // No handler opened these, so they make no demand.
      for (const greeting of visit.greetings) if (!(greeting instanceof Call)) line.sender.urgent.push(greeting);
      this.outbox.addFirst(visit.greetings.filter((greeting) => greeting instanceof Call));
      this.#goOn();
      if (line.sender.working) visit.onReady();
    }
    line.read();
  }

  call(draft: Draft<Written>): Single<T> {
    return new TaskSingle((resolve, reject) => {
      const call = new Call<T, Written>(draft, resolve, reject);
      if (!this.start(call)) return undefined;
      const { callTimeout } = this.settings;
      if (callTimeout > 0 && !call.done)
        call.timer = new IdleTimer(callTimeout, () => this.#expire(call), this.#scheduler);
      return () => this.cancel(call);
    });
  }

  stream(draft: Draft<Written>, options: RpcStreamOptions<T>): Observable<T> {
    const last = checkFunction('last', checkObject(options).last);
    return pausableSource((outlet) => runStream(this, draft, last, outlet));
  }

  /** Queues a message that expects no reply, or throws. */
  send(message: Written): void {
    if (this.#ended) throw this.#ended.error;
    const { outbox, settings } = this;
    const data = settings.codec.encode(message);
    if (this.#line?.sender.sendNow(data)) return;
    const waiting = outbox.notices.length + (this.#line ? 0 : outbox.callsWaiting);
    if (waiting >= settings.maxQueue) throw this.#overflow('messages');
    // At its turn there would be nobody to throw to.
    if (typeof data === 'string') checkWellFormed(data);
    outbox.addNotice({ draft: undefined, data, serial: 0, fleeting: false, reject: this.failConnection });
    this.#line?.sender.sendWaiting();
  }

  /** Queues a message for the present connection, if there is one, whatever `maxQueue` says. */
  notify(message: Notice<Written> | Call<T, Written>): void {
    if (!this.#line) return;
    if (message instanceof Call) this.#accept(message);
    else this.outbox.addNotice(message);
    this.#goOn();
  }

  /** Has a reply wait its turn among the pushed messages, and hold the connection as they do. */
  forward(reply: T, size: number, to: Addressee<T>): void {
    this.#line?.push(reply, size, to);
  }

  /** For an error that there is nobody to give to. */
  readonly failConnection = (error: unknown): void => this.#line?.fail(error);

  /** Returns whether the call was accepted. */
  start(call: Call<T, Written>): boolean {
    const { outbox, settings } = this;
    if (this.#overrun && this.pushes.mailbox.empty) this.#overrun = undefined;
    const ended = this.#ended ?? this.#overrun;
    const line = this.#line;
    const room = line ? settings.maxInFlight - line.inFlight : -outbox.notices.length;
    if (ended || outbox.callsWaiting >= settings.maxQueue + room) {
      call.markDone();
      const error = ended ? ended.error : this.#overflow(line ? 'calls' : 'messages');
      this.#turnAway(() => call.reject(error));
      return false;
    }
    this.#accept(call);
    this.#goOn();
    return true;
  }

  cancel(call: Call<T, Written>): void {
    if (call.done) return;
    this.settle(call);
    this.#line?.withdraw(call);
    this.#goOn();
  }

  refuse(call: Call<T, Written>, error: unknown): void {
    this.settle(call);
    this.#turnAway(() => call.reject(error));
    this.demand.update();
  }

  settle(call: Call<T, Written>): void {
    call.markDone();
    if (!call.sent) this.outbox.afterCallLeft();
    this.demand.remove(call);
  }

  disconnect(error: unknown, failed: boolean): void {
    if (this.lasting) this.#lose(error, failed, []);
    else this.end(error, failed);
  }

  /** Calls fail until the pushes have been taken, or they would keep each new connection reading, and overrun that too. */
  overrun(error: unknown): void {
    this.#overrun = { error };
    if (this.lasting) this.#lose(error, true, this.#takeUnsent());
    else this.end(error, true);
  }

  /** Fails every call, pending or to come. `pushes` fails too if `failed`, and else completes. */
  end(error: unknown, failed: boolean): void {
    if (this.#ended) return;
    this.#ended = { error };
    this.#visit = undefined;
    this.outbox.notices.clear();
    this.#lose(error, failed, this.#takeUnsent());
    this.pushes.end(failed ? { error } : undefined);
  }

  #expire(call: Call<T, Written>): void {
    const state = call.sent
      ? 'It was sent'
      : `It was never sent, for want of ${this.#line ? 'a turn' : 'a connection'}`;
    const message = `The call had no reply in ${this.settings.callTimeout} ms (callTimeout). ${state}`;
    this.cancel(call);
    call.reject(new WireError('ETIMEDOUT', message));
  }

  #lose(error: unknown, failed: boolean, unsent: Call<T, Written>[]): void {
    const visit = this.#visit;
    const lost = this.#leaveLine();
    visit?.onLost(failed ? { error } : undefined);
    for (const call of [...lost, ...unsent]) if (!call.fleeting) call.reject(error);
  }

  /** Returns the calls that wait, marked as done. */
  #takeUnsent(): Call<T, Written>[] {
    const unsent = this.outbox.takeCalls();
    for (const call of unsent) {
      call.markDone();
      this.demand.remove(call);
    }
    return unsent;
  }

  /** Returns the calls that were pending on it, marked as done. */
  #leaveLine(): Call<T, Written>[] {
    const line = this.#line;
    if (!line) return [];
    this.#line = this.#visit = undefined;
    this.#lastId = line.lastId;
    const lost = [...this.outbox.forgetConnection(), ...line.stop()].filter((call) => !call.done);
    for (const call of lost) this.settle(call);
    this.demand.detach();
    this.pushes.mailbox.detach();
    return lost;
  }

  #goOn(): void {
    this.#line?.sender.sendWaiting();
    this.demand.update();
  }

  #accept(call: Call<T, Written>): void {
    this.outbox.addCall(call);
    this.demand.add(call);
  }

  #overflow(what: string): WireError {
    return new WireError('ENOSPC', `${this.settings.maxQueue} ${what} are waiting already (maxQueue)`);
  }
}
