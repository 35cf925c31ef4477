import { filter, firstValueFrom, lastValueFrom, toArray } from 'rxjs';

/** All the values of a stream, once it has completed. */
export const all = (stream) => lastValueFrom(stream.pipe(toArray()));

/** The status of a client, as soon as it has that `state`. */
export const reaches = (client, wanted) => firstValueFrom(client.status.pipe(filter(({ state }) => state === wanted)));
