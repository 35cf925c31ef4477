import { ChangeDetectionStrategy, Component, computed, input } from '@angular/core';
import type { Reading } from './protocol';

export const CHART_POINTS = 200;

const LEFT = 34;
const RIGHT = 796;
const BOTTOM = 190;
const HOTTEST = 290;

@Component({
  selector: 'app-chart',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <svg viewBox="0 0 800 192" role="img" aria-label="Temperature and target over the last 20 seconds">
      @for (degrees of grid; track degrees) {
        <line class="grid" x1="${LEFT}" x2="${RIGHT}" [attr.y1]="y(degrees)" [attr.y2]="y(degrees)" />
        <text x="0" [attr.y]="y(degrees) + 4">{{ degrees }}</text>
      }
      <polygon class="area" [attr.points]="area()" />
      <polyline class="target" [attr.points]="points('target')" />
      <polyline class="temperature" [attr.points]="points('temperature')" />
    </svg>
  `,
})
export class Chart {
  readonly readings = input.required<Reading[]>();

  protected readonly grid = [50, 100, 150, 200, 250];
  protected readonly area = computed(() => `${this.x(0)},${BOTTOM} ${this.points('temperature')} ${RIGHT},${BOTTOM}`);

  protected points(series: 'temperature' | 'target'): string {
    return this.readings()
      .map((reading, index) => `${this.x(index)},${this.y(reading[series])}`)
      .join(' ');
  }

  protected y(degrees: number): number {
    return BOTTOM * (1 - degrees / HOTTEST);
  }

  /** The newest reading is at the right edge. */
  private x(index: number): number {
    return RIGHT - ((this.readings().length - 1 - index) * (RIGHT - LEFT)) / (CHART_POINTS - 1);
  }
}
