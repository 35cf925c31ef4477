import { type HttpInterceptorFn, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { type ApplicationConfig, provideBrowserGlobalErrorListeners } from '@angular/core';
import { provideClientHydration } from '@angular/platform-browser';
import { AUTHORIZATION } from './protocol';

const authorize: HttpInterceptorFn = (request, next) =>
  next(request.clone({ setHeaders: { authorization: AUTHORIZATION } }));

export const config: ApplicationConfig = {
  providers: [
    provideBrowserGlobalErrorListeners(),
    provideClientHydration(),
    provideHttpClient(withFetch(), withInterceptors([authorize])),
  ],
};
