import { ChangeDetectionStrategy, Component, signal } from '@angular/core';
import { Advice } from './advice';
import { OvenPanel } from './oven-panel';

@Component({
  selector: 'app-root',
  imports: [Advice, OvenPanel],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <header>
      <h1>rxwire <span>TCP → WebSocket → signals</span></h1>
      <button type="button" (click)="shown.set(!shown())">{{ shown() ? 'Close panel' : 'Open panel' }}</button>
    </header>
    @if (shown()) {
      <app-oven-panel />
    } @else {
      <p class="card">The panel is destroyed, and its socket is closed.</p>
    }
    <app-advice />
  `,
})
export class App {
  protected readonly shown = signal(true);
}
