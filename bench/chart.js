// Draws some of the races as bars on either side of a tie.

import { writeFileSync } from 'node:fs';

/** A label, the start of a row's name, and its mode. Of several such rows, the first counts. */
const BARS = [
  ['File lines, whole process, against split2', 'a million lines from a file, into a subscriber', 'process'],
  ['The same into paced, against for await on readline', 'a million lines from a file, into `paced', 'process'],
  ['ASCII lines, against split2 and readline', '80 B ASCII lines', 'TCP'],
  ['Mixed UTF-8 lines, against the fastest of three', 'mixed UTF-8 lines', 'TCP'],
  ['NDJSON, against split2', 'NDJSON', 'TCP'],
  ['64 B frames, against the faster of two', '32-bit prefix, 64 B', 'TCP'],
  ['4 KiB frames, against the faster of two', '32-bit prefix, 4 KiB', 'TCP'],
  ['MQTT as a layout, against mqtt-packet', 'layout: MQTT publish, read', 'TCP'],
  ['RESP as a layout, against redis-parser', 'layout: RESP replies', 'TCP'],
  ['Redis client, against ioredis', 'pipelined GET and SET', 'TCP'],
  ['PostgreSQL client, against pg-query-stream', 'a million rows', 'TCP'],
  ['100 connections, against net and split2', '100 connections', 'TCP'],
  ['WebSocket messages in, against rxjs/webSocket', '`createClient` over WebSocket', 'TCP'],
];

const [WIDTH, LABELS, ROW, TOP] = [720, 340, 22, 46];
const [TIE, PER_DOUBLING] = [480, 70];

/** The scale is logarithmic, so that twice as fast and twice as slow are bars of one length. */
const xOf = (ratio) => Math.round(Math.min(WIDTH - 44, Math.max(LABELS + 8, TIE + PER_DOUBLING * Math.log2(ratio))));
const text = (x, y, anchor, content) => `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;

function bar(label, ratio, y) {
  const [left, right] = [Math.min(TIE, xOf(ratio)), Math.max(TIE, xOf(ratio))];
  const colour = ratio >= 1 ? '#2166ac' : '#d6604d';
  return [
    text(LABELS, y + 15, 'end', label),
    `<rect x="${left}" y="${y + 4}" width="${right - left}" height="14" fill="${colour}"/>`,
    text(right + 5, y + 15, 'start', `${ratio.toFixed(2)}x`),
  ].join('');
}

export function writeChart(rows, file) {
  const height = TOP + ROW * BARS.length + 8;
  const bars = BARS.map(([label, start, mode], index) => {
    const ratio = rows.find(({ name }) => name.startsWith(start))?.ratios[mode];
    if (!ratio) throw new Error(`The chart needs the race "${start}"`);
    return bar(label, ratio, TOP + ROW * index);
  });
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    '<title>The speed of rxwire against other packages</title>',
    '<rect width="100%" height="100%" fill="white"/>',
    text(LABELS, 30, 'end', 'By CPU time, over TCP unless it says otherwise'),
    text(TIE - 8, 30, 'end', 'rxwire is slower'),
    text(TIE + 8, 30, 'start', 'rxwire is faster'),
    ...bars,
    `<path d="M${TIE} 18V${height - 6}" stroke="#444"/>`,
    '</svg>',
  ];
  writeFileSync(file, `${parts.join('\n')}\n`);
}
