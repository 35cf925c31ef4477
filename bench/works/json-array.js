import { StringDecoder } from 'node:string_decoder';
import { jsonElements } from 'rxwire';
import { JSONParser } from '../peers/index.js';
import { record } from './framing.js';
import { byPush, operator, readingWork } from './reading.js';

const ELEMENTS = 30_000;

/** Its bare tokenizer and its streamer, called directly: the streams of its README take half as long again. */
function bareStreamJson({ getManyValues, jsonParser, none, streamArray }) {
  return byPush((sink) => {
    const decoder = new StringDecoder();
    const tokenize = jsonParser({ streamValues: false });
    const assemble = streamArray();
    function feed(text) {
      const tokens = tokenize(text);
      if (tokens === none) return;
      for (const token of getManyValues(tokens)) {
        const element = assemble(token);
        if (element !== none) sink(element.value);
      }
    }
    return { write: (chunk) => feed(decoder.write(chunk)), end: () => feed(none) };
  });
}

const loadStreamJson = async () => bareStreamJson(await import('../peers/stream-json.js'));

export const jsonArrayWorks = [
  readingWork({
    name: 'elements of a JSON array, 200 B',
    units: ELEMENTS,
    frame: (index) => `${index === 0 ? '[' : ','}${record(index)}${index === ELEMENTS - 1 ? ']' : ''}`,
    readers: {
      rxwire: operator(jsonElements),
      'stream-json': {
        memory: async (chunks, sink) => (await loadStreamJson()).memory(chunks, sink),
        tcp: async (address, sink) => (await loadStreamJson()).tcp(address, sink),
      },
      '@streamparser/json': byPush((sink) => {
        const parser = new JSONParser({ paths: ['$.*'], keepStack: false });
        parser.onValue = ({ value }) => sink(value);
        return { write: (chunk) => parser.write(chunk) };
      }),
    },
    targets: [{ against: ['stream-json', '@streamparser/json'], target: 2.5 }],
  }),
];
