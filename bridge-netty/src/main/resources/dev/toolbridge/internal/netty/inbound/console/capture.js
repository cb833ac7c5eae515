// A past call: what its caller wrote, what the tool got, and what came back.

import { explain, read } from './api.js';
import { text, toolResult, wholeAnswer } from './content.js';
import { backLink, card, html, outcomeBadge, show, titleCard } from './dom.js';
import { duration, indented, moment } from './format.js';

function whatTheToolGot({ written, sent, outcome }) {
  const note = (words) => html('p', { class: 'muted' }, words);
  if (sent === null) {
    return note(outcome === 'ok' ? 'Nothing: the answer came from the cache.' : 'Nothing: the call did not reach it.');
  }
  return indented(sent) === indented(written) ? note('The same.') : text('What the tool got', sent);
}

function draw(call) {
  const facts = [`${moment(call.start)}, by ${call.caller}`, `took ${duration(call.ms)}`, call.id && `id ${call.id}`];
  return [
    titleCard(call.tool, [outcomeBadge(call)], facts.filter(Boolean).join(' · ')),
    html(
      'div',
      { class: 'pair' },
      card('What the caller sent', null, text('What the caller sent', call.written)),
      card('What the tool got', null, whatTheToolGot(call)),
    ),
    card(
      'What came back',
      null,
      call.result === null
        ? text('Error', call.error)
        : html('div', { class: 'stack tight' }, toolResult(call.result), wholeAnswer(call.result)),
    ),
  ];
}

export function captureView() {
  const body = html('div', { class: 'stack' });
  const element = html('div', { class: 'stack' }, html('h1', { class: 'unseen' }, 'A past call'), backLink(), body);
  let wanted;

  async function open(parameters) {
    const id = (wanted = parameters.get('id') ?? '');
    show(body);
    const content = await read(`console/data/call?${new URLSearchParams({ id })}`).then(draw, (failure) =>
      html('p', { class: 'banner', role: 'alert' }, explain(failure)),
    );
    if (id === wanted) show(body, content);
  }

  return { element, open, parent: 'overview' };
}
