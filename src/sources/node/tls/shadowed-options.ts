// Options that Node passes over in silence, because a secure context takes their place.

import { setImmediate } from 'node:timers';
import type { SecureContext, SecureContextOptions, TlsOptions } from 'node:tls';
import { warn } from '../shared/warn.js';
import { trustsDefaultRoots, trustsOnly } from './context-trust.js';
import { CONTEXT_OPTIONS } from './option-names.js';

/** Throws if clients would be checked against other authorities than those of `ca`. */
export function refuseShadowedCa({ secureContext, requestCert, ca }: TlsOptions): void {
  if (!secureContext || !requestCert || !ca || trustsOnly(secureContext, ca)) return;
  throw new TypeError(
    'A ca beside a secureContext has no effect on who is let in; give it to createSecureContext instead',
  );
}

/** Not an error, since the context may well have been made from the same options. */
export function warnOfShadowed(options: SecureContextOptions & { secureContext?: SecureContext }): void {
  const { secureContext } = options;
  if (!secureContext) return;
  const names = CONTEXT_OPTIONS.filter((name) => options[name] != null).join(', ');
  if (names)
    warn(`Beside a secureContext these have no effect: ${names}. Give them to createSecureContext`, secureContext);
}

/** The context that SNI picks replaces the server's `ca` too. Gives an `SNICallback` that warns of one that has none. */
export function watchSniContexts({ SNICallback, requestCert, ca }: TlsOptions): Pick<TlsOptions, 'SNICallback'> {
  if (!SNICallback || !requestCert || !ca) return {};
  const inspect = (context: SecureContext): void => {
    if (!trustsDefaultRoots(context)) return;
    warn('SNICallback gave a context with no ca, so its clients are checked against the default roots', SNICallback);
  };
  return {
    SNICallback(name, done) {
      SNICallback.call(this, name, (error, context) => {
        // Later, since we may be inside OpenSSL here.
        if (context) setImmediate(inspect, context);
        done(error, context);
      });
    },
  };
}
