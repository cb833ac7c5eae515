// The list of tools, beside the one that is chosen.

import { explain, request } from './api.js';
import { html, options, show } from './dom.js';
import { finder } from './finder.js';
import { link } from './format.js';
import { toolPanel } from './tool.js';

export function toolsView() {
  let tools = [];
  let etag = null;
  let loading = false;
  let source = '';

  const panel = toolPanel();
  const sources = html('select', {
    'aria-label': 'Source',
    onchange: () => {
      source = sources.value;
      list.filter();
    },
  });
  const list = finder('tool', sources, (tool) => !source || tool.source === source);
  const element = html(
    'div',
    { class: 'split' },
    html('h1', { class: 'unseen' }, 'Tools'),
    list.element,
    panel.element,
  );

  function listSources() {
    const names = [...new Set([...tools.map((tool) => tool.source), source].filter(Boolean))];
    show(sources, options([['', 'All sources'], ...names.map((name) => [name, name])], source));
  }

  async function update(state) {
    sources.hidden = Boolean(state.source);
    if (loading) return;
    loading = true;
    try {
      const response = await request('console/data/tools', { headers: etag ? { 'If-None-Match': etag } : {} });
      if (response.status === 304) return;
      tools = await response.json();
      etag = response.headers.get('ETag');
      listSources();
      list.fill(tools.map((tool) => ({ ...tool, link: link('tools', { name: tool.name }) })));
    } catch (failure) {
      if (!etag) list.fail(explain(failure));
    } finally {
      loading = false;
    }
  }

  function open(parameters) {
    const name = parameters.get('name');
    if (parameters.has('source')) {
      source = parameters.get('source');
      list.query.value = '';
      listSources();
      if (etag) list.filter();
    }
    list.choose(link('tools', { name }));
    panel.open(name, parameters.get('dialect'));
  }

  return { element, open, update };
}
