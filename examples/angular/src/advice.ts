import { HttpClient } from '@angular/common/http';
import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { catchError, of, Subject, scan, startWith, switchMap } from 'rxjs';
import { serverSentEvents } from 'rxwire';
import { httpChunks } from 'rxwire/angular';

@Component({
  selector: 'app-advice',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <section class="card advice">
      <button type="button" (click)="asked.next()">Can I bake yet?</button>
      <p id="answer" aria-live="polite">{{ answer() }}</p>
    </section>
  `,
})
export class Advice {
  private readonly http = inject(HttpClient);
  protected readonly asked = new Subject<void>();
  /** Asking again aborts the answer that is under way. */
  protected readonly answer = toSignal(this.asked.pipe(switchMap(() => this.ask())));

  private ask() {
    return this.http.post('/advice', null, { observe: 'events', responseType: 'text', reportProgress: true }).pipe(
      httpChunks(),
      serverSentEvents(),
      scan((text, { data }) => text + data, ''),
      startWith('…'),
      catchError((error: Error) => of(`No answer: ${error.message}`)),
    );
  }
}
