/** A message, or a function that makes one from a fresh id. */
export type Draft<Written> = Written | ((id: number) => Written);

/** A message that is to be sent. */
export interface Outgoing<Written> {
  readonly draft: Draft<Written> | undefined;
  /** Its place in the one order of calls and other messages. */
  serial: number;
  /** Set at its turn, after which it may still wait for room in the write queue. */
  data: Uint8Array | string | undefined;
  /** It is meant for the present connection only. */
  fleeting: boolean;
  reject(error: unknown): void;
}

/** A message that expects no reply. */
export type Notice<Written> = Outgoing<Written>;

/** A message that expects one reply or, if it has `last`, many. */
export class Call<T, Written> implements Outgoing<Written> {
  serial = 0;
  data: Uint8Array | string | undefined = undefined;
  message: Written | undefined = undefined;
  /** What the `id` option says of its message. */
  id: unknown = undefined;
  /** The fresh id that it has taken, or 0. */
  freshId = 0;
  fleeting = false;
  sent = false;
  /** Settled or cancelled. */
  done = false;
  /** The clock of `callTimeout`. */
  timer: { stop(): void } | undefined = undefined;

  constructor(
    readonly draft: Draft<Written>,
    /** `size` is what the reply took on the wire. */
    readonly resolve: (reply: T, size: number, isLast: boolean) => void,
    readonly reject: (error: unknown) => void,
    readonly last?: (reply: T) => boolean,
  ) {}

  markDone(): void {
    this.done = true;
    this.timer?.stop();
  }
}
