/** Reads the command line as whole numbers in the order of `defaults`, or exits with the usage. */
export function wholeNumbers(defaults: Record<string, number>): number[] {
  const given = process.argv.slice(2);
  const expected = Object.entries(defaults);
  if (given.length > expected.length || !given.every((argument) => /^[1-9]\d*$/.test(argument))) {
    console.error(`Arguments, each 1 or more: ${expected.map(([name, value]) => `[${name} = ${value}]`).join(' ')}`);
    process.exit(2);
  }
  return expected.map(([, value], index) => Number(given[index] ?? value));
}
