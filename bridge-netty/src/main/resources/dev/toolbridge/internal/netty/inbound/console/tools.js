// The searchable list of tools, beside the one that is chosen.

import { explain, request } from './api.js';
import { empty, html, options, show } from './dom.js';
import { count, plural, toolsLink } from './format.js';
import { toolPanel } from './tool.js';

/** Only so many rows are in the page at first; more follow as the list is scrolled. */
const PAGE_SIZE = 100;

/** The tools that have every word, those with the words in their names first. */
function search(tools, query, source) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const inName = (tool) =>
    words.filter((word) => tool.lowerName.includes(word)).length + (tool.lowerName === words[0] ? 1 : 0);
  return tools
    .filter((tool) => (!source || tool.source === source) && words.every((word) => tool.text.includes(word)))
    .map((tool) => ({ tool, rank: inName(tool) }))
    .sort((a, b) => b.rank - a.rank)
    .map(({ tool }) => tool);
}

export function toolsView() {
  let tools = [];
  let matches = [];
  let etag = null;
  let loading = false;
  let chosen = null;
  let source = '';

  const panel = toolPanel();
  const query = html('input', {
    type: 'search',
    placeholder: 'Search tools  ( / )',
    'aria-label': 'Search tools',
    oninput: filter,
  });
  const sources = html('select', {
    'aria-label': 'Source',
    onchange: () => {
      source = sources.value;
      filter();
    },
  });
  const tally = html('p', { class: 'muted tally', role: 'status' });
  const list = html('ul', {
    class: 'tool-list',
    onscroll: () => list.scrollHeight - list.scrollTop < 2 * list.clientHeight && extend(),
  });
  const finder = html(
    'section',
    { class: 'card finder', 'aria-label': 'Tools', onkeydown: move },
    query,
    html('div', { class: 'filters' }, sources, tally),
    list,
  );
  const element = html('div', { class: 'tools' }, html('h1', { class: 'unseen' }, 'Tools'), finder, panel.element);
  const links = () => [...list.querySelectorAll('a')];

  function extend() {
    const next = matches.slice(list.children.length, list.children.length + PAGE_SIZE);
    list.append(
      ...next.map((tool) =>
        html(
          'li',
          {},
          html(
            'a',
            { href: toolsLink({ name: tool.name }) },
            html('code', {}, tool.name),
            html('span', {}, tool.description),
          ),
        ),
      ),
    );
    mark();
  }

  /** The list is one stop for the Tab key; the arrows move within it. */
  function mark() {
    const all = links();
    const index = matches.slice(0, all.length).findIndex((tool) => tool.name === chosen);
    all.forEach((link, i) => {
      link.ariaCurrent = i === index ? 'true' : null;
      link.tabIndex = i === Math.max(0, index) ? 0 : -1;
    });
  }

  function filter() {
    matches = search(tools, query.value, source);
    tally.textContent =
      matches.length === tools.length
        ? plural(tools.length, 'tool')
        : `${count(matches.length)} of ${count(tools.length)}`;
    show(list).scrollTop = 0;
    extend();
    if (matches.length === 0)
      show(list, html('li', {}, empty(tools.length ? 'No tool matches.' : 'There are no tools yet.')));
  }

  function listSources() {
    const names = [...new Set([...tools.map((tool) => tool.source), source].filter(Boolean))];
    show(sources, options([['', 'All sources'], ...names.map((name) => [name, name])], source));
  }

  function move(event) {
    if (event.target === sources || event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      const index = links().indexOf(event.target) + step;
      if (index >= links().length) extend();
      (index < 0 ? query : links()[index])?.focus();
    } else if (event.key === 'Enter' && event.target === query) {
      links()[0]?.click();
    }
  }

  async function update() {
    if (loading) return;
    loading = true;
    try {
      const response = await request('console/data/tools', { headers: etag ? { 'If-None-Match': etag } : {} });
      if (response.status === 304) return;
      tools = (await response.json()).map((tool) => ({
        ...tool,
        lowerName: tool.name.toLowerCase(),
        text: `${tool.name} ${tool.source} ${tool.description}`.toLowerCase(),
      }));
      etag = response.headers.get('ETag');
      listSources();
      filter();
    } catch (failure) {
      if (!etag) tally.textContent = explain(failure);
    } finally {
      loading = false;
    }
  }

  function open(parameters) {
    chosen = parameters.get('name');
    if (parameters.has('source')) {
      source = parameters.get('source');
      query.value = '';
      listSources();
      if (etag) filter();
    }
    mark();
    panel.open(chosen, parameters.get('dialect'));
  }

  document.addEventListener('keydown', (event) => {
    if (
      event.key === '/' &&
      element.isConnected &&
      !event.ctrlKey &&
      !event.metaKey &&
      !event.target.matches('input, textarea, select')
    ) {
      event.preventDefault();
      query.select();
    }
  });
  return { element, open, update };
}
