import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { filter, firstValueFrom, fromEvent, ReplaySubject, takeUntil } from 'rxjs';
import { lines } from 'rxwire';

export const EXAMPLE = 'examples/angular';

/** Runs the example's server as `npm start` does. `says(text)` waits for a line of output that contains `text`. */
export async function startExampleServer(port = 0) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'server/main.ts'], {
    cwd: EXAMPLE,
    env: { ...process.env, PORT: String(port) },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'close');
  const said = [];
  const output$ = new ReplaySubject();
  fromEvent(child.stdout, 'data').pipe(takeUntil(exited), lines()).subscribe(output$);
  output$.subscribe((line) => said.push(line));
  const says = (text) => firstValueFrom(output$.pipe(filter((line) => line.includes(text))));
  const url = new URL((await says('Open ')).slice('Open '.length));
  const stop = async () => {
    child.kill();
    await exited;
  };
  return { url, said, says, stop };
}
