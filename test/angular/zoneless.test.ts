// @vitest-environment jsdom
import '@angular/compiler';
import { provideZonelessChangeDetection } from '@angular/core';
import { testViews } from './view-cases.js';

testViews(provideZonelessChangeDetection());
