// Snippets to connect a host or an SDK, to every tool or to one source's.

import { hasKey } from './api.js';
import { card, code, html, options, show } from './dom.js';
import { snippets } from './snippets.js';

export function connectView() {
  const sources = html('select', { onchange: draw });
  const clients = html(
    'div',
    { class: 'choices', role: 'radiogroup', 'aria-label': 'Client', onchange: draw },
    snippets('', false).map(({ title }, index) =>
      html('label', {}, html('input', { type: 'radio', name: 'client', value: index, checked: index === 0 }), title),
    ),
  );
  const note = html('p', { class: 'muted' });
  const text = code('Snippet');
  const copied = html('span', { class: 'muted', role: 'status' });
  let listed;

  function draw() {
    const root = new URL('.', location.href).href.replace(/\/$/, '');
    const base = sources.value ? `${root}/servers/${encodeURIComponent(sources.value)}` : root;
    const snippet = snippets(base, hasKey())[clients.querySelector(':checked').value];
    note.textContent =
      snippet.note + (snippet.text.includes('TOOLBRIDGE_KEY') ? ' Set TOOLBRIDGE_KEY to your key.' : '');
    text.textContent = snippet.text;
    copied.textContent = '';
  }

  async function copy() {
    try {
      await navigator.clipboard.writeText(text.textContent);
      copied.textContent = 'Copied';
    } catch {
      // Over plain HTTP from another machine, a page may not write to the clipboard.
      getSelection().selectAllChildren(text);
      copied.textContent = 'Selected; copy it with your keyboard';
    }
  }

  function update(state) {
    const names = state.sources.map((source) => source.name);
    if (JSON.stringify(names) === listed) return;
    listed = JSON.stringify(names);
    show(sources, options([['', 'All sources'], ...names.map((name) => [name, name])], sources.value));
    draw();
  }

  const element = html(
    'div',
    { class: 'connect' },
    html('h1', { class: 'unseen' }, 'Connect'),
    card(
      'Connect a host or an SDK',
      html('label', { class: 'inline' }, 'Tools of', sources),
      html(
        'div',
        { class: 'stack tight' },
        clients,
        note,
        text,
        html('div', { class: 'row' }, html('button', { type: 'button', onclick: copy }, 'Copy'), copied),
      ),
    ),
  );
  return { element, update };
}
