// Apart from the other rivals, for a process whose start-up is timed.

export { default as split2 } from 'split2';
