import ts from 'typescript';
import { expect, it } from 'vitest';

/** The errors in `code`, and in the files that declare the shapes, when compiled with only these libraries. */
function errorsIn(code, lib, types) {
  const file = `${process.cwd()}/test/sources/program.ts`.replaceAll('\\', '/');
  const settings = { strict: true, module: 'preserve', target: 'es2022', skipLibCheck: true, lib, types };
  const { options } = ts.convertCompilerOptionsFromJson(settings, '.');
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === file ? code : ts.sys.readFile(name));
  const program = ts.createProgram([file], options, host);
  return program
    .getSourceFiles()
    .filter(({ fileName }) => fileName === file || fileName.includes('src/sources/'))
    .flatMap((source) => program.getSemanticDiagnostics(source))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

const COMMON = `
  import { connectSerial } from '../../src/sources/web-streams/connect-serial.js';
  import { connectWebSocket } from '../../src/sources/web-socket/connect-web-socket.js';
  import { fromStreams } from '../../src/sources/web-streams/from-streams.js';
  interface Port {
    readable: ReadableStream<Uint8Array> | null;
    writable: WritableStream<Uint8Array> | null;
    open(options: { baudRate: number; dataBits?: number }): Promise<void>;
    close(): Promise<void>;
    forget(): Promise<void>;
  }
  declare const port: Port;
  connectSerial(port, { baudRate: 9600 }).subscribe((c) => c.handle.forget());
  fromStreams(async () => new TransformStream<Uint8Array, string>()).subscribe((c) => c.handle.readable.tee());
  // @ts-expect-error: numbers are not bytes
  fromStreams(new TransformStream<Uint8Array, number>());
  // @ts-expect-error: not a WebSocket
  connectWebSocket('ws://a', { WebSocket: Map });
`;

it("accepts the browser's WebSocket and streams with no types of Node", () => {
  const code = `${COMMON}
    connectWebSocket(new URL('ws://a'), { WebSocket }).subscribe((c) => c.handle.dispatchEvent);
    fromStreams(new CompressionStream('gzip'));
    fromStreams(() => new WebTransport('https://a').createBidirectionalStream());`;
  expect(errorsIn(code, ['es2023', 'esnext.disposable', 'dom'], [])).toEqual([]);
});

it("accepts the WebSocket of ws and Node's streams with no DOM lib", () => {
  const code = `${COMMON}
    import { WebSocket } from 'ws';
    connectWebSocket('ws://a', { WebSocket }).subscribe((c) => c.handle.ping());`;
  expect(errorsIn(code, ['es2023', 'esnext.disposable'], ['node'])).toEqual([]);
});
