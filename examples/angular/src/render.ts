// What the build makes into dist/server/server.mjs, which server/main.ts loads.

import { AngularAppEngine, createRequestHandler } from '@angular/ssr';

const engine = new AngularAppEngine();

export const reqHandler = createRequestHandler((request) => engine.handle(request));
