// What the page gives to the functions that the tests evaluate in it.

import '@angular/compiler';
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import * as rxjs from 'rxjs';
import * as rxwire from 'rxwire';
import * as cbor from 'rxwire/cbor';
import * as testing from 'rxwire/testing';
import { httpChunks } from '../../src/angular/http-chunks.js';
import { slowClock } from '../runtimes/checks/slow-clock.js';
import { cutAtRandom, cutEvery } from '../support/bytes.js';
import { observe } from '../support/observe.js';
import { spelledOut } from './spelled-out.js';

const wire = { ...rxwire, ...cbor, ...testing, httpChunks };

/** The outcomes of decoding `data` whole, in chunks of `smallest`, and at seeded cuts. */
function decodeAtCuts(codec, data, smallest = 1) {
  const cuts = [[data], cutEvery(data, smallest), ...[1, 2, 3].map((seed) => cutAtRandom(data, seed))];
  return cuts.map((chunks) => {
    const { values, end } = observe(rxjs.from(chunks).pipe(wire.decode(codec)));
    return { frames: spelledOut(values), end };
  });
}

const all = (source$) => rxjs.lastValueFrom(source$.pipe(rxjs.toArray()));

async function httpClientOn(backend, interceptors) {
  const features = [withInterceptors(interceptors), ...(backend === 'fetch' ? [withFetch()] : [])];
  return (await createApplication({ providers: [provideHttpClient(...features)] })).injector.get(HttpClient);
}

Object.assign(globalThis, { rxjs, wire, decodeAtCuts, all, httpClientOn, slowClock });
