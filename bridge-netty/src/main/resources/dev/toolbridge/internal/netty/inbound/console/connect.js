// Snippets to connect a host or an SDK, to every tool or to one source's. No snippet holds the key itself.

import { explain, hasKey, read } from './api.js';
import { card, code, html, options, show } from './dom.js';

const KINDS = {
  host: 'As an MCP server, in a host',
  models: "As a model's API, with the tools built in",
  tools: 'From a program that makes the calls itself',
};

/** The file that lists the clients says how their lines are read. */
function snippetOf(client, url) {
  const values = {
    url: url.replaceAll("'", '%27'),
    command: '/path/to/toolbridge',
    config: '/path/to/toolbridge.yaml',
  };
  return client.lines
    .map((line) => (typeof line === 'string' ? line : line[hasKey() ? 'keyed' : 'open']))
    .filter((line) => line !== undefined)
    .join('\n')
    .replace(/\{\{(url|command|config)\}\}/g, (_, name) => values[name]);
}

function choice({ id, title }, checked) {
  return html('label', {}, html('input', { type: 'radio', name: 'client', value: id, checked }), title);
}

export function connectView() {
  const sources = html('select', { onchange: draw });
  const scope = html('label', { class: 'inline' }, 'Tools of', sources);
  const picker = html('div', { class: 'stack tight', role: 'radiogroup', 'aria-label': 'Client', onchange: draw });
  const note = html('p', { class: 'muted' });
  const text = code('Snippet');
  const copied = html('span', { class: 'muted', role: 'status' });
  let clients = [];
  let listed;

  function draw() {
    const client = clients.find(({ id }) => id === picker.querySelector(':checked').value);
    if (!client) return;
    const root = new URL('.', location.href).href.replace(/\/$/, '');
    text.textContent = snippetOf(client, sources.value ? `${root}/servers/${encodeURIComponent(sources.value)}` : root);
    note.textContent =
      client.note + (text.textContent.includes('TOOLBRIDGE_KEY') ? ' Set TOOLBRIDGE_KEY to your key.' : '');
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

  async function open() {
    if (clients.length > 0) return;
    try {
      ({ clients } = await read('console/clients.json'));
    } catch (failure) {
      note.textContent = explain(failure);
      return;
    }
    const group = ([kind, title]) => {
      const choices = clients.filter((each) => each.kind === kind).map((each) => choice(each, each === clients[0]));
      return html('div', {}, html('h3', {}, title), html('div', { class: 'choices' }, choices));
    };
    show(picker, Object.entries(KINDS).map(group));
    draw();
  }

  function update(state) {
    scope.hidden = Boolean(state.source);
    const names = state.sources.map((source) => source.name);
    if (JSON.stringify(names) === listed) return;
    listed = JSON.stringify(names);
    show(sources, options([['', 'All sources'], ...names.map((name) => [name, name])], sources.value));
    draw();
  }

  const actions = html('div', { class: 'row' }, html('button', { type: 'button', onclick: copy }, 'Copy'), copied);
  const element = html(
    'div',
    { class: 'connect' },
    html('h1', { class: 'unseen' }, 'Connect'),
    card('Connect a host or an SDK', scope, html('div', { class: 'stack tight' }, picker, note, text, actions)),
  );
  return { element, open, update };
}
