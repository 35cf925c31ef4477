/** Stands for the index of an item in a path that is worked out before any value is seen. */
export const ANY_INDEX = '[]';

/** What a field's path has that its place in the declaration does not tell: indexes, and turns of recursion. */
export class Trail {
  /** Up to `level`: the index in each open array, and the path of each place where a layout contains itself. */
  readonly steps: (number | string)[] = [];
  level = 0;
  /** How many of the steps are turns of recursion. */
  depth = 0;

  /** Starts a turn of recursion at the field that was declared at `path`. */
  enter(path: string): void {
    this.steps[this.level++] = path;
    this.depth++;
  }

  leave(): void {
    this.level--;
    this.depth--;
  }

  /** The whole path of the field that was declared at `path`, such as `dataRow.fields[1]`. */
  resolve(path: string): string {
    if (this.level === 0 && !path.includes(ANY_INDEX)) return showPath(path);
    const steps = this.steps.slice(0, this.level);
    const indexes = steps.filter((step) => typeof step === 'number');
    const declared = steps.filter((step) => typeof step === 'string').join('') + path;
    let next = 0;
    return showPath(declared.replaceAll(ANY_INDEX, () => `[${indexes[next++] ?? ''}]`));
  }
}

export function showPath(path: string): string {
  return path.startsWith('.') ? path.slice(1) : path;
}
