// A JSON-RPC server on stdio that is made of the vscode-jsonrpc package alone.
import { createMessageConnection, ResponseError } from 'vscode-jsonrpc/node';

const peer = createMessageConnection(process.stdin, process.stdout);
let release;

peer.onRequest('echo', (params) => params);
peer.onRequest('fail', () => new ResponseError(42, 'As asked'));
peer.onRequest('held', () => new Promise((resolve) => (release = resolve)));
peer.onNotification('release', ({ value }) => release(value));
peer.onRequest('askBack', () => peer.sendRequest('anything').catch(({ code }) => code));
peer.onRequest('exit', () => process.exit(3));
peer.onRequest('untilCancelled', async (token) => {
  const cancelled = new Promise((resolve) => token.onCancellationRequested(resolve));
  await peer.sendNotification('started');
  await cancelled;
  await peer.sendNotification('cancelled');
  return 'too late';
});
peer.listen();
