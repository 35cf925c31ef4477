// Bridges what Angular has renamed since 19, so that scripts/check-angular-versions.js can run the same tests on each.

import '@angular/compiler';
import * as core from '@angular/core';
import { rxResource } from '@angular/core/rxjs-interop';
import { TestBed } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';

const { EXPECTED_ANGULAR = core.VERSION.full } = process.env;
if (core.VERSION.full !== EXPECTED_ANGULAR)
  throw new Error(`Loaded Angular ${core.VERSION.full}, not ${EXPECTED_ANGULAR}`);

const is19 = core.VERSION.major === '19';
/** Only Angular 19 needs this package, so its name is kept from Vite, which would look for it on every version. */
const DYNAMIC = '@angular/platform-browser-dynamic/testing';
const dynamic = is19 ? await import(/* @vite-ignore */ DYNAMIC) : undefined;

export const zoneless = is19 ? core.provideExperimentalZonelessChangeDetection : core.provideZonelessChangeDetection;

export function startTestBed() {
  const Zoneless = core.NgModule({ providers: [zoneless()] })(class {});
  const testingModule = dynamic?.BrowserDynamicTestingModule ?? BrowserTestingModule;
  const platform = dynamic?.platformBrowserDynamicTesting ?? platformBrowserTesting;
  TestBed.initTestEnvironment([testingModule, Zoneless], platform());
}

/** Runs change detection, and with it the effects. */
export const tick = () => (is19 ? TestBed.inject(core.ApplicationRef).tick() : TestBed.tick());

export const resourceOf = (params, stream) =>
  rxResource(is19 ? { request: params, loader: stream } : { params, stream });

export const IDLE_RESOURCE = is19 ? core.ResourceStatus.Idle : 'idle';
