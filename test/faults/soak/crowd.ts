import { once } from 'node:events';
import { connect } from 'node:net';
import { Dice } from '../dice.js';
import { castOf } from './clients.js';

/** Fewer than a listener's backlog. */
const DIALLED_AT_ONCE = 100;

/** Keeps a number of clients connected: each one that leaves dials again. */
export class Crowd {
  dice = new Dice(1);
  stopping = false;
  echoed = 0;
  complaints = [];
  #sleepers = new Set();
  #players = [];

  constructor(address) {
    this.address = address;
  }

  async gather(clients) {
    const cast = castOf(clients);
    while (cast.length > 0) {
      const batch = cast.splice(0, DIALLED_AT_ONCE);
      await Promise.all(batch.map((kind) => new Promise((dialled) => this.#players.push(this.#play(kind, dialled)))));
    }
  }

  /** Lets every client finish what it has begun. */
  async disperse() {
    this.stopping = true;
    for (const wake of this.#sleepers) wake();
    await Promise.all(this.#players);
  }

  pause(ms) {
    if (this.stopping) return undefined;
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.#sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, ms);
      this.#sleepers.add(wake);
    });
  }

  async #play(kind, dialled) {
    while (!this.stopping) {
      const socket = connect({ ...this.address, noDelay: true }).on('error', () => {});
      try {
        await once(socket, 'connect').finally(dialled);
        await kind(socket, this);
      } catch (error) {
        this.complaints.push(`A ${kind.name} client: ${error.message}`);
        return;
      } finally {
        socket.destroy();
      }
    }
  }
}
