import { DatePipe, DecimalPipe, PercentPipe } from '@angular/common';
import { ChangeDetectionStrategy, Component, computed, type Signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { filter, type Observable, scan } from 'rxjs';
import { injectWebSocket } from 'rxwire/angular';
import { CHART_POINTS, Chart } from './chart';
import { type Command, MAX_NOTE, MAX_TARGET, MIN_TARGET, type Report } from './protocol';

@Component({
  selector: 'app-oven-panel',
  imports: [Chart, DatePipe, DecimalPipe, PercentPipe],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './oven-panel.html',
})
export class OvenPanel {
  protected readonly oven = injectWebSocket<Report, Command>('/oven', {
    readTimeout: 5000,
    reconnect: { maxDelay: 3000 },
  });

  protected readonly readings = latest(CHART_POINTS, this.oven.values.pipe(filter((each) => each.type === 'reading')));
  protected readonly log = latest(3, this.oven.values.pipe(filter((each) => each.type === 'log')));
  protected readonly now = computed(() => this.readings().at(-1));
  protected readonly limits = { MIN_TARGET, MAX_TARGET, MAX_NOTE };

  protected setTarget(event: Event, target: number, note: string): void {
    event.preventDefault();
    this.oven.send({ target, note });
  }
}

function latest<T>(count: number, values$: Observable<T>): Signal<T[]> {
  return toSignal(values$.pipe(scan((kept: T[], value) => [...kept, value].slice(-count), [])), { initialValue: [] });
}
