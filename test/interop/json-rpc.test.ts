import { spawn as spawnChild } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { firstValueFrom, share } from 'rxjs';
import { open } from 'rxwire';
import { spawn } from 'rxwire/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CancellationTokenSource, createMessageConnection } from 'vscode-jsonrpc/node';
import { jsonRpcClient } from '../../examples/json-rpc/client.js';
import { observe } from '../support/observe.js';
import { outputOf, startScript } from './support/processes.js';

const CHILD = fileURLToPath(new URL('../../examples/json-rpc/child.ts', import.meta.url));
const VSCODE_SERVER = fileURLToPath(new URL('support/vscode-server.js', import.meta.url));

describe('our JSON-RPC client against a vscode-jsonrpc server', () => {
  async function startClient() {
    const child = await open(spawn(process.execPath, [VSCODE_SERVER]));
    onTestFinished(async () => {
      child.destroy();
      await child.exit;
    });
    const client = jsonRpcClient(child);
    const notifications = client.notifications.pipe(share());
    observe(notifications);
    return { child, client, notifications };
  }

  it('gets results and errors, with lengths counted in bytes', async () => {
    const { client } = await startClient();
    const params = { text: 'é🙂\r\n'.repeat(50_000) };
    expect(await client.call('echo', params)).toEqual(params);
    await expect(client.call('fail').then()).rejects.toMatchObject({ name: 'RpcError', code: 42, message: 'As asked' });
  });

  it('matches replies that come out of order, and sends notifications', async () => {
    const { client } = await startClient();
    const held = client.call('held').then();
    expect(await client.call('echo', { n: 2 })).toEqual({ n: 2 });
    client.notify('release', { value: 'first' });
    expect(await held).toBe('first');
  });

  it('cancels a call that is unsubscribed', async () => {
    const { client, notifications } = await startClient();
    const call = observe(client.call('untilCancelled'));
    expect((await firstValueFrom(notifications)).method).toBe('started');
    call.subscription.unsubscribe();
    expect((await firstValueFrom(notifications)).method).toBe('cancelled');
    expect(await client.call('echo', { n: 3 })).toEqual({ n: 3 });
  });

  it("does not take the server's own calls for replies, though their ids are the same", async () => {
    const { client } = await startClient();
    // The server counts from 0 and we from 1, so its second call meets our first.
    const codes = await Promise.all([client.call('askBack'), client.call('askBack')]);
    expect(codes).toEqual([-32601, -32601]);
  });

  it('fails the pending call when the child exits', async () => {
    const { child, client } = await startClient();
    await expect(client.call('exit').then()).rejects.toMatchObject({ code: 'EPIPE' });
    expect((await child.exit).code).toBe(3);
  });
});

describe('a vscode-jsonrpc client against our server', () => {
  function startPeer() {
    const child = spawnChild(process.execPath, ['--import', 'tsx', CHILD], { stdio: ['pipe', 'pipe', 'inherit'] });
    const exited = once(child, 'exit');
    const peer = createMessageConnection(child.stdout, child.stdin);
    peer.listen();
    onTestFinished(async () => {
      peer.dispose();
      child.kill();
      await exited;
    });
    const nextLog = () => new Promise((resolve) => peer.onNotification('log', ({ text }) => resolve(text)));
    return { child, exited, peer, nextLog };
  }

  it('calls, notifies and cancels, and the server exits when its input ends', async () => {
    const { child, exited, peer, nextLog } = startPeer();
    expect(await peer.sendRequest('add', 1, 2, 3)).toBe(6);
    await expect(peer.sendRequest('add', 'one')).rejects.toMatchObject({ code: -32602 });
    await expect(peer.sendRequest('constructor')).rejects.toMatchObject({ code: -32601 });

    const greeting = nextLog();
    await peer.sendNotification('greet', { name: 'é🙂' });
    expect(await greeting).toBe('Hello, é🙂');

    const source = new CancellationTokenSource();
    const sleeping = peer.sendRequest('sleep', 60_000, source.token);
    expect(await peer.sendRequest('sleep', 1)).toBe('awake');
    const stopped = nextLog();
    source.cancel();
    await expect(sleeping).rejects.toMatchObject({ code: -32800 });
    expect(await stopped).toBe('sleep was cancelled');

    child.stdin.end();
    expect(await exited).toEqual([0, null]);
  });

  it('is refused beyond 100 running calls, and can still cancel those', async () => {
    const { peer } = startPeer();
    const source = new CancellationTokenSource();
    const sleep = () => peer.sendRequest('sleep', 60_000, source.token).catch(({ code }) => code);
    const sleeping = Array.from({ length: 100 }, sleep);
    await expect(peer.sendRequest('add', 1, 2)).rejects.toMatchObject({ code: -32000 });
    source.cancel();
    expect(await Promise.all(sleeping)).toEqual(Array(100).fill(-32800));
    expect(await peer.sendRequest('add', 1, 2)).toBe(3);
  });
});

describe('the JSON-RPC example', () => {
  it('has a server that exits with a reason when its input is no JSON-RPC', async () => {
    const server = await startScript(CHILD);
    server.stdin.write('Content-Length: 4\r\n\r\nnull');
    expect(await server.exited).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('JSON-RPC 2.0') });
  });

  it('runs', async () => {
    expect((await outputOf(await startScript('examples/json-rpc/main.ts'))).split('\n')).toEqual([
      "Notified: log { text: 'Hello, world' }",
      '1 + 2 = 3',
      'Refused: RpcError: Expected an array of numbers',
      'A long sleep: gave up',
      "Notified: log { text: 'sleep was cancelled' }",
      'A short sleep: awake',
      'The child exited with 0',
      '',
    ]);
  });
});
