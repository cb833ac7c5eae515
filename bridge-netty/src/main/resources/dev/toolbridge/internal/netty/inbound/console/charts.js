// The two charts of the overview, drawn to their element's width.

import { html, show, svg } from './dom.js';
import { clock, count, duration, plural } from './format.js';

const HEIGHT = 150;
const MARGIN = { top: 8, right: 4, bottom: 22, left: 56 };
const LEAST_TICK_GAP = 70;
const MINUTE_MS = 60_000;
const LEAST_SPAN_MS = 5 * MINUTE_MS;

/** The least of 2, 4, 6, 10, 20 and so on that is not below `value`, so that its half is round too. */
function roundUp(value) {
  const unit = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 4, 6, 10].find((step) => step * unit >= value) * unit;
}

/** `kind` says how high the data goes, how its values are spelled, and what marks stand for it. */
function draw(kind, { slots: all, slotMs, total }, width) {
  // A bridge that has just started would leave most of the chart empty.
  const firstBusy = Math.max(
    0,
    all.findIndex((slot) => slot.calls > 0),
  );
  const slots = all.slice(Math.min(firstBusy, all.length - LEAST_SPAN_MS / slotMs));
  const top = roundUp(kind.highest(slots));
  const step = (width - MARGIN.left - MARGIN.right) / slots.length;
  const x = (index) => MARGIN.left + index * step;
  const y = (value) => HEIGHT - MARGIN.bottom - (value / top) * (HEIGHT - MARGIN.top - MARGIN.bottom);
  const tickMs =
    MINUTE_MS * ([1, 2, 3].find((minutes) => ((minutes * MINUTE_MS) / slotMs) * step >= LEAST_TICK_GAP) ?? 5);
  return svg(
    'svg',
    { width, height: HEIGHT, role: 'img', 'aria-label': `In the last 15 minutes: ${kind.describe(total)}` },
    [0, top / 2, top].map((value) => [
      svg('line', { class: 'grid', x1: MARGIN.left, x2: width, y1: y(value), y2: y(value) }),
      svg('text', { x: MARGIN.left - 8, y: y(value) + 4, 'text-anchor': 'end' }, value ? kind.spell(value) : '0'),
    ]),
    slots.map(
      (slot, i) =>
        slot.start % tickMs < slotMs &&
        x(i) < width - 18 &&
        svg('text', { x: x(i), y: HEIGHT - 4, 'text-anchor': 'middle' }, clock(slot.start, 'short')),
    ),
    kind.marks(slots, { x, y, step }),
    slots.map(
      (slot, i) =>
        slot.calls > 0 &&
        svg(
          'rect',
          { class: 'hover', x: x(i), y: y(top), width: step, height: y(0) - y(top) },
          svg('title', {}, `${clock(slot.start)}: ${kind.describe(slot)}`),
        ),
    ),
  );
}

function chart(kind) {
  const element = html('div', { class: 'chart' });
  let data;
  let drawn;
  const redraw = () => {
    const width = element.clientWidth;
    const next = JSON.stringify([data?.slots, width]);
    if (!data || !width || next === drawn) return;
    drawn = next;
    show(element, draw(kind, data, width));
  };
  new ResizeObserver(redraw).observe(element);
  return {
    element,
    update(state) {
      data = state;
      redraw();
    },
  };
}

export const callsChart = () =>
  chart({
    highest: (slots) => Math.max(2, ...slots.map((slot) => slot.calls)),
    spell: count,
    describe: (slot) => `${plural(slot.calls, 'call')}, ${count(slot.failures)} failed`,
    marks: (slots, { x, y, step }) =>
      slots.map((slot, i) => {
        // One failure among thousands of calls must still show.
        const bar = (tone, value) => {
          const height = Math.max(2, y(0) - y(value));
          return value > 0 && svg('rect', { class: tone, x: x(i), y: y(0) - height, width: step * 0.8, height });
        };
        return [bar('first', slot.calls), bar('failed', slot.failures)];
      }),
  });

export const latencyChart = () =>
  chart({
    highest: (slots) => Math.max(1, ...slots.map((slot) => slot.p95)),
    spell: duration,
    describe: (slot) =>
      slot.calls ? `median ${duration(slot.p50)}, 95th percentile ${duration(slot.p95)}` : 'no calls',
    marks: (slots, { x, y, step }) =>
      Object.entries({ p95: 'second', p50: 'first' }).map(([field, tone]) => {
        const busy = (i) => slots[i]?.calls > 0;
        const at = (i) => [x(i) + step / 2, y(slots[i][field])];
        return [
          svg('path', {
            class: `line ${tone}`,
            d: slots.map((_, i) => (busy(i) ? (busy(i - 1) ? 'L' : 'M') + at(i) : '')).join(''),
          }),
          slots.map(
            (_, i) =>
              busy(i) &&
              !busy(i - 1) &&
              !busy(i + 1) &&
              svg('circle', { class: tone, cx: at(i)[0], cy: at(i)[1], r: 2.5 }),
          ),
        ];
      }),
  });
