/**
 * The `Uint8Array<ArrayBuffer>` that the web platform's declarations ask for, spelled so that TypeScript before 5.7
 * reads it too.
 */
export type UnsharedBytes = ReturnType<Uint8Array['slice']>;
