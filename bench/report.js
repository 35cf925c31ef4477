// Prints the rows of the races as tables.

import { printTable, rounded, verdict } from './support.js';

const TABLES = { 'Whole process': ['process'], Speed: ['64 KiB', '1,460 B', 'TCP'] };

function cellsOf({ name, rival, ns, ratios, targets }, modes) {
  const goals = Object.entries(targets).map(
    ([mode, target]) => `${mode}: ${Number(target.toFixed(2))}x ${verdict(ratios[mode] >= target)}`,
  );
  const leads = modes.map((mode) => ratios[mode]?.toFixed(2).concat('x') ?? '');
  return [
    name,
    rounded(ns.ours),
    ns.floor ? rounded(ns.floor) : '',
    rival,
    rounded(ns.rival),
    ...leads,
    goals.join('; '),
  ];
}

export function printRaces(rows) {
  for (const [title, modes] of Object.entries(TABLES)) {
    const body = rows.filter(({ ratios }) => modes.some((mode) => mode in ratios)).map((row) => cellsOf(row, modes));
    const head = ['Work', 'rxwire, ns', 'Floor, ns', 'Against', 'Its ns', ...modes, 'Target'];
    if (body.length > 0) printTable(title, head, body);
  }
}
