// What is going on: figures, charts, sources and the latest calls.

import { callsChart, latencyChart } from './charts.js';
import { badge, card, empty, figure, html, live, outcomeBadge, table } from './dom.js';
import { count, duration, link, moment, percent, plural } from './format.js';

const STATE_TONES = { ready: 'good', connecting: 'wait', failed: 'bad' };

const legend = (entries) =>
  html(
    'span',
    { class: 'legend' },
    Object.entries(entries).map(([tone, text]) => html('span', { class: tone }, text)),
  );

function figures({ total, inFlight }) {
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
    { name: 'Source', state: 'State', tools: 'Tools', problem: 'Last error', ...(seesAll && { more: 'Log' }) },
    sources.map((source) => ({
      name: html('a', { href: link('tools', { source: source.name }) }, source.name),
      more: html('a', { href: link('log', { source: source.name }), 'aria-label': `Log of ${source.name}` }, 'Log'),
      state: badge(source.state, STATE_TONES[source.state]),
      tools: plural(source.tools, 'tool'),
      problem: problems(
        source,
        lastFailures.find((call) => call.source === source.name),
      ),
    })),
  );
}

function callTable({ calls, onlyFailed, captures, ofOneSource }) {
  const shown = calls.filter((call) => call.failed || !onlyFailed);
  if (shown.length === 0) {
    return calls.length
      ? empty('None of the recent calls failed.')
      : empty('No calls yet. ', html('a', { href: '#tools' }, 'Try a tool'), '.');
  }
  return table(
    {
      start: 'Time',
      name: 'Tool',
      state: 'Outcome',
      took: 'Took',
      id: 'Call id',
      caller: 'Caller',
      ...(captures && { more: 'Data' }),
    },
    shown.map((call) => ({
      start: moment(call.start),
      name: [
        // A call has its tool's name in the whole catalog, which a source's own page does not know.
        ofOneSource ? html('code', {}, call.tool) : html('a', { href: link('tools', { name: call.tool }) }, call.tool),
        call.error && html('div', { class: 'reason' }, call.error),
      ],
      state: outcomeBadge(call),
      took: duration(call.ms),
      id: call.id && html('code', { title: call.id }, call.id),
      caller: call.caller,
      more: call.capture && html('a', { href: link('call', { id: call.capture }) }, 'Details'),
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
  const graphs = html(
    'div',
    { class: 'pair' },
    card('Calls per 10 seconds', legend({ first: 'All', failed: 'Failed' }), charts[0].element),
    card('Latency', legend({ first: 'Median', second: '95th percentile' }), charts[1].element),
  );
  const hint = html(
    'p',
    { class: 'reason' },
    'With ',
    html('code', {}, '"capture": true'),
    ' in the config, calls keep their arguments and results.',
  );
  const failedBox = html('input', { type: 'checkbox', onchange: () => update(last) });
  let last;

  function update(state) {
    last = state;
    scope.hidden = state.seesAll;
    hint.hidden = state.captures || state.calls.length === 0;
    // The figures are counted by key, not by source.
    tiles.hidden = graphs.hidden = Boolean(state.source);
    drawTiles({ total: state.total, inFlight: state.inFlight });
    if (!graphs.hidden) charts.forEach((chart) => chart.update(state));
    drawSources({ sources: state.sources, lastFailures: state.lastFailures, seesAll: state.seesAll });
    drawCalls({
      calls: state.calls,
      onlyFailed: failedBox.checked,
      captures: state.captures,
      ofOneSource: Boolean(state.source),
    });
  }

  const element = html(
    'div',
    { class: 'stack' },
    html('h1', { class: 'unseen' }, 'Overview'),
    scope,
    tiles,
    graphs,
    card('Sources', null, sources),
    card('Recent calls', html('label', { class: 'inline' }, failedBox, 'Only failed'), calls, hint),
  );
  return { element, update };
}
