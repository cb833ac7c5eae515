// The models, with the tokens and money that they have taken since the bridge started.

import { explain, read } from './api.js';
import { card, empty, figure, html, live, show, table } from './dom.js';
import { count, dollars, link, moment, plural } from './format.js';

const UNUSED = { requests: 0, inputTokens: 0, outputTokens: 0, costUsd: 0, unpricedRequests: 0 };
const COLUMNS = { requests: 'Requests', input: 'Input tokens', output: 'Output tokens', cost: 'Cost' };

export const NO_MODELS = 'No models. Add a provider to the config.';

export const readModels = async () => (await read('v1/models')).data.map((model) => model.id);

const aside = (text) => html('div', { class: 'reason' }, text);

function cells(use) {
  const tokens = (number) => (use.estimated ? '≈ ' : '') + count(number);
  const unpriced = use.unpricedRequests > 0;
  return {
    requests: count(use.requests),
    input: [tokens(use.inputTokens), use.cachedInputTokens > 0 && aside(`${count(use.cachedInputTokens)} cached`)],
    output: [tokens(use.outputTokens), use.reasoningTokens > 0 && aside(`${count(use.reasoningTokens)} reasoning`)],
    cost:
      unpriced && use.costUsd === 0
        ? 'no price'
        : [dollars(use.costUsd), unpriced && aside(`and ${plural(use.unpricedRequests, 'request')} with no price`)],
  };
}

function modelTable(names, usage) {
  const used = new Map(Object.entries(usage.models));
  const all = [...new Set([...names, ...used.keys()])];
  if (all.length === 0) return empty(NO_MODELS);
  const rows = all.map((model) => ({
    name: model === '(other)' ? model : html('a', { href: link('playground', { model }) }, model),
    ...cells(used.get(model) ?? UNUSED),
  }));
  return table({ name: 'Model', ...COLUMNS }, rows);
}

function budgetOf({ budget }) {
  if (!budget) return 'none';
  return `${budget.spentUsd === null ? 'unknown' : dollars(budget.spentUsd)} of ${dollars(budget.limitUsd)}`;
}

function draw({ names, usage }) {
  const callers = usage.callers.map((use) => ({ name: use.caller, ...cells(use), budget: budgetOf(use) }));
  return [
    html(
      'dl',
      { class: 'figures' },
      figure('Requests', count(usage.requests), `since ${moment(usage.since)}`),
      figure('Input tokens', count(usage.inputTokens)),
      figure('Output tokens', count(usage.outputTokens)),
      figure('Cost', dollars(usage.costUsd), usage.unpricedRequests > 0 && 'where priced'),
    ),
    card('Models', null, modelTable(names, usage)),
    card('Callers', null, table({ name: 'Caller', ...COLUMNS, budget: 'Budget' }, callers)),
  ];
}

export function modelsView() {
  const scope = html('p', { class: 'muted', hidden: true });
  const trouble = html('p', { class: 'banner', role: 'alert', hidden: true });
  const body = html('div', { class: 'stack usage' });
  const redraw = live(body, draw);
  let names = Promise.resolve([]);

  /** A provider may be asked for the list, so it is not polled. */
  function open() {
    trouble.hidden = true;
    names = readModels().catch((failure) => {
      show(trouble, `The models cannot be listed: ${explain(failure)}`).hidden = false;
      return [];
    });
  }

  async function update(state) {
    const notes = [
      !state.seesAll && 'This key sees only its own use.',
      state.source && 'These sums are of all sources.',
    ];
    scope.hidden = !show(scope, notes.filter(Boolean).join(' ')).textContent;
    // The frame says so when the bridge does not answer.
    const usage = await read('console/data/usage').catch(() => null);
    if (usage) redraw({ names: await names, usage });
  }

  const heading = html('h1', { class: 'unseen' }, 'Models');
  return { element: html('div', { class: 'stack' }, heading, scope, trouble, body), open, update };
}
