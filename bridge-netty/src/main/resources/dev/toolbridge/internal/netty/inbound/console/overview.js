// What is going on: figures, charts, sources and the latest calls.

import { callsChart, latencyChart } from './charts.js';
import { badge, card, empty, html, live } from './dom.js';
import { count, duration, moment, percent, plural, toolsLink } from './format.js';

const STATE_TONES = { ready: 'good', connecting: 'wait', failed: 'bad' };

const legend = (entries) =>
  html(
    'span',
    { class: 'legend' },
    Object.entries(entries).map(([tone, text]) => html('span', { class: tone }, text)),
  );

/** `columns` maps each column's class to its heading, and a row has a cell under each class. */
function table(columns, rows) {
  const names = Object.keys(columns);
  return html(
    'table',
    {},
    html(
      'thead',
      {},
      html(
        'tr',
        {},
        names.map((name) => html('th', { class: name, scope: 'col' }, columns[name])),
      ),
    ),
    html(
      'tbody',
      {},
      rows.map((row) =>
        html(
          'tr',
          {},
          names.map((name) => html('td', { class: name }, row[name])),
        ),
      ),
    ),
  );
}

function figures({ total, inFlight }) {
  const figure = (name, value, note, tone) =>
    html(
      'div',
      { class: 'card' },
      html('dt', {}, name),
      html('dd', { class: tone }, value, note && html('small', {}, ` ${note}`)),
    );
  const time = (ms) => (total.calls ? duration(ms) : '–');
  return [
    figure('Calls in 15 minutes', count(total.calls)),
    figure(
      'Failed',
      count(total.failures),
      total.failures > 0 && percent(total.failures / total.calls),
      total.failures > 0 && 'bad',
    ),
    figure('Median', time(total.p50)),
    figure('95th percentile', time(total.p95)),
    figure('In flight', count(inFlight)),
  ];
}

function problems(source, lastFailure) {
  const broken = Object.entries(source.brokenTools ?? {});
  return [
    source.error && html('div', { class: 'bad' }, source.error),
    !source.error &&
      lastFailure &&
      html(
        'div',
        {},
        html('span', { class: 'muted' }, `${moment(lastFailure.start)}, ${lastFailure.tool}: `),
        lastFailure.error ?? lastFailure.outcome,
      ),
    broken.length > 0 &&
      html(
        'details',
        {},
        html('summary', {}, `${plural(broken.length, 'tool')} left out`),
        html(
          'ul',
          {},
          broken.map(([name, reason]) => html('li', {}, html('code', {}, name), `: ${reason}`)),
        ),
      ),
  ].filter(Boolean);
}

function sourceTable({ sources, lastFailures, seesAll }) {
  if (sources.length === 0) {
    return empty(
      seesAll ? 'No sources. Add mcpServers, functions or openapi to the config.' : 'This key has no tools.',
    );
  }
  return table(
    { name: 'Source', state: 'State', tools: 'Tools', problem: 'Last error' },
    sources.map((source) => ({
      name: html('a', { href: toolsLink({ source: source.name }) }, source.name),
      state: badge(source.state, STATE_TONES[source.state]),
      tools: plural(source.tools, 'tool'),
      problem: problems(
        source,
        lastFailures.find((call) => call.source === source.name),
      ),
    })),
  );
}

function callTable({ calls, onlyFailed }) {
  const shown = calls.filter((call) => call.failed || !onlyFailed);
  if (shown.length === 0) {
    return calls.length
      ? empty('None of the recent calls failed.')
      : empty('No calls yet. ', html('a', { href: '#tools' }, 'Try a tool'), '.');
  }
  return table(
    { start: 'Time', name: 'Tool', state: 'Outcome', took: 'Took', id: 'Call id', caller: 'Caller' },
    shown.map((call) => ({
      start: moment(call.start),
      name: [
        html('a', { href: toolsLink({ name: call.tool }) }, call.tool),
        call.error && html('div', { class: 'reason' }, call.error),
      ],
      state: badge(call.outcome.replaceAll('_', ' '), call.failed ? 'bad' : call.outcome === 'ok' ? 'good' : ''),
      took: duration(call.ms),
      id: call.id && html('code', {}, call.id),
      caller: call.caller,
    })),
  );
}

export function overviewView() {
  const [tiles, sources, calls] = [
    html('dl', { class: 'figures' }),
    html('div', { class: 'sources' }),
    html('div', { class: 'calls' }),
  ];
  const [drawTiles, drawSources, drawCalls] = [
    live(tiles, figures),
    live(sources, sourceTable),
    live(calls, callTable),
  ];
  const charts = [callsChart(), latencyChart()];
  const scope = html(
    'p',
    { class: 'muted' },
    'This key sees only its own calls, and the sources that it has tools of.',
  );
  const failedBox = html('input', { type: 'checkbox', onchange: () => update(last) });
  let last;

  function update(state) {
    last = state;
    scope.hidden = state.seesAll;
    drawTiles({ total: state.total, inFlight: state.inFlight });
    charts.forEach((chart) => chart.update(state));
    drawSources({ sources: state.sources, lastFailures: state.lastFailures, seesAll: state.seesAll });
    drawCalls({ calls: state.calls, onlyFailed: failedBox.checked });
  }

  const element = html(
    'div',
    { class: 'stack' },
    html('h1', { class: 'unseen' }, 'Overview'),
    scope,
    tiles,
    html(
      'div',
      { class: 'pair' },
      card('Calls per 10 seconds', legend({ first: 'All', failed: 'Failed' }), charts[0].element),
      card('Latency', legend({ first: 'Median', second: '95th percentile' }), charts[1].element),
    ),
    card('Sources', null, sources),
    card('Recent calls', html('label', { class: 'inline' }, failedBox, 'Only failed'), calls),
  );
  return { element, update };
}
