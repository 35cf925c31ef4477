// @vitest-environment jsdom
import 'zone.js';
import '@angular/compiler';
import { provideZoneChangeDetection } from '@angular/core';
import { testViews } from './view-cases.js';

testViews(provideZoneChangeDetection());
