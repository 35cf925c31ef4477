// What the oven speaks: one JSON value a line. The bridge makes each line a WebSocket message.

export const MIN_TARGET = 50;
export const MAX_TARGET = 250;
export const MAX_NOTE = 80;
export const READINGS_A_SECOND = 10;
/** Stands in for the token that a real app gets when its user logs in. */
export const AUTHORIZATION = 'Bearer demo';

export interface Reading {
  readonly type: 'reading';
  readonly temperature: number;
  readonly target: number;
  /** Of the heater, from 0 to 1. */
  readonly power: number;
}

export interface LogEntry {
  readonly type: 'log';
  readonly time: number;
  readonly text: string;
}

export type Report = Reading | LogEntry;

export interface Command {
  readonly target: number;
  readonly note: string;
}
