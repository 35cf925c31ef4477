// @vitest-environment jsdom
import '@angular/compiler';
import { zoneless } from './any-version.js';
import { testViews } from './view-cases.js';

testViews(zoneless());
