import { IMAGE_CONFIG } from '@angular/common';

/** Angular looks at a page's images on a timer that outlives the app, and throws if the test's document has gone. */
export const noImageChecks = {
  provide: IMAGE_CONFIG,
  useValue: { disableImageSizeWarning: true, disableImageLazyLoadWarning: true },
};
