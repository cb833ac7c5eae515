// A source's last log lines, kept current.

import { explain, read } from './api.js';
import { backLink, card, code, html, show } from './dom.js';
import { moment } from './format.js';

const row = ({ time, printed, text }) =>
  html('div', { class: !printed && 'noted' }, html('time', { class: 'muted' }, moment(time)), html('span', {}, text));

export function logView() {
  const lines = code('Log lines');
  const trouble = html('p', { class: 'banner', role: 'alert', hidden: true });
  const element = html('div', { class: 'stack log' });
  let source;
  let drawn;

  function open(parameters) {
    source = parameters.get('source') ?? '';
    drawn = null;
    const legend = html('small', { class: 'muted' }, "What its process printed, and in colour the bridge's own notes");
    show(
      element,
      html('h1', { class: 'unseen' }, 'Log'),
      backLink(),
      trouble,
      card(`Log of ${source}`, legend, show(lines)),
    );
  }

  async function update() {
    const asked = source;
    const answer = await read(`console/data/log?${new URLSearchParams({ source })}`).catch((failure) => failure);
    if (asked !== source) return;
    trouble.hidden = Array.isArray(answer);
    if (!trouble.hidden) {
      show(trouble, explain(answer));
      return;
    }
    const selecting = !getSelection().isCollapsed && lines.contains(getSelection().anchorNode);
    if (JSON.stringify(answer) === drawn || selecting) return;
    drawn = JSON.stringify(answer);
    const following = lines.scrollHeight - lines.scrollTop - lines.clientHeight < 8;
    show(lines, answer.length ? answer.map(row) : 'Nothing yet.');
    if (following) lines.scrollTop = lines.scrollHeight;
  }

  return { element, open, update, parent: 'overview' };
}
