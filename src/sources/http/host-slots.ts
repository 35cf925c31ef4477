import { OrderedSet } from '../../core/ordered-set.js';

interface Host<Job extends object> {
  readonly name: string;
  readonly waiting: OrderedSet<Job>;
  running: number;
}

/** Decides which job may start, within a total limit and one for each host. Hosts take turns; each keeps its order. */
export class HostSlots<Job extends object> {
  total = Infinity;
  #perHost = Infinity;
  #running = 0;
  readonly #jobs = new Map<Job, Host<Job>>();
  readonly #hosts = new Map<string, Host<Job>>();
  /** The hosts that have both a job waiting and room for it. */
  readonly #ready = new OrderedSet<Host<Job>>();

  get perHost(): number {
    return this.#perHost;
  }

  set perHost(limit: number) {
    this.#perHost = limit;
    for (const host of this.#hosts.values()) this.#review(host);
  }

  /** Waiting and running, oldest first. */
  get jobs(): Job[] {
    return [...this.#jobs.keys()];
  }

  get waiting(): number {
    return this.#jobs.size - this.#running;
  }

  hasRoomFor(hostName: string): boolean {
    return this.#running < this.total && (this.#hosts.get(hostName)?.running ?? 0) < this.#perHost;
  }

  add(job: Job, hostName: string): void {
    const host = this.#hosts.get(hostName) ?? { name: hostName, waiting: new OrderedSet<Job>(), running: 0 };
    this.#hosts.set(hostName, host);
    this.#jobs.set(job, host);
    host.waiting.add(job);
    this.#review(host);
  }

  /** The next job that may start, which from now on counts as running. */
  take(): Job | undefined {
    const host = this.#ready.first;
    if (this.#running >= this.total || !host) return undefined;
    const job = host.waiting.first as Job;
    this.#ready.delete(host);
    host.waiting.delete(job);
    host.running++;
    this.#running++;
    this.#review(host);
    return job;
  }

  /** Forgets a job, waiting or running. */
  remove(job: Job): void {
    const host = this.#jobs.get(job);
    if (!host) return;
    this.#jobs.delete(job);
    if (!host.waiting.delete(job)) {
      host.running--;
      this.#running--;
    }
    this.#review(host);
  }

  #review(host: Host<Job>): void {
    if (host.waiting.first && host.running < this.#perHost) this.#ready.add(host);
    else this.#ready.delete(host);
    if (!host.waiting.first && host.running === 0) this.#hosts.delete(host.name);
  }
}
