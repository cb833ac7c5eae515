// One tool: its schema beside a dialect's, and the form that calls it.

import { explain, read } from './api.js';
import { callForm } from './call.js';
import { compare } from './diff.js';
import { badge, card, code, empty, html, options, show } from './dom.js';
import { plural, toolsLink } from './format.js';

function pane(title, lines, changeTag) {
  const rows = lines.map(({ line, changed }) => {
    const row = html(changed ? changeTag : 'span', {}, `${line}\n`);
    row.style.setProperty('--indent', `${line.length - line.trimStart().length}ch`);
    return row;
  });
  return html('div', {}, html('h3', {}, title), code(title, rows));
}

function comparison({ original, offered, definition, dialect, notes }) {
  const [left, right] = compare(original, offered);
  return [
    html('div', { class: 'pair' }, pane('Original', left, 'del'), pane(`For ${dialect}`, right, 'ins')),
    notes[dialect].length === 0
      ? html('p', { class: 'muted' }, `Nothing is lost or rewritten for ${dialect}.`)
      : html(
          'ul',
          { class: 'notes', 'aria-label': 'Notes' },
          notes[dialect].map(({ pointer, change }) =>
            html('li', {}, html('code', {}, pointer || '(root)'), html('span', {}, change)),
          ),
        ),
    html('details', {}, html('summary', {}, 'The whole definition, as it is sent'), code('Definition', definition)),
  ];
}

/** Scrolls each side whose first change is out of sight. */
function revealChanges(schemas) {
  for (const side of schemas.querySelectorAll('.pair pre')) {
    const first = side.querySelector('del, ins');
    if (first && first.offsetTop + first.offsetHeight > side.clientHeight)
      side.scrollTop = first.offsetTop - side.clientHeight / 3;
  }
}

export function toolPanel() {
  const element = html('div', { class: 'stack' });
  const schemas = html('div', { class: 'stack tight' });
  const dialects = html('select', {
    onchange: () => (location.hash = toolsLink({ name: asked, dialect: dialects.value })),
  });
  /** The choice of dialect carries over from tool to tool. */
  let dialect = 'openai';
  let asked;
  let shown;
  let loading;

  function frame(tool) {
    show(
      element,
      html(
        'div',
        { class: 'card stack tight' },
        html(
          'div',
          { class: 'tool-head' },
          html('h2', {}, tool.name),
          badge(tool.source),
          tool.readOnly && badge('read-only', 'good'),
        ),
        tool.description && html('p', { class: 'description' }, tool.description),
      ),
      card('Schema', html('label', { class: 'inline' }, 'Dialect', dialects), schemas),
      card('Try a call', null, callForm(tool)),
    );
    if (element.getBoundingClientRect().top < 0 || element.getBoundingClientRect().top > innerHeight / 2)
      element.scrollIntoView();
  }

  async function open(name, wantedDialect) {
    loading?.abort();
    asked = name;
    if (!name) {
      shown = null;
      show(
        element,
        html('div', { class: 'card' }, empty('Choose a tool to see its schema in any dialect, and to call it.')),
      );
      return;
    }
    const { signal } = (loading = new AbortController());
    try {
      const tool = await read(`console/data/tool?${new URLSearchParams({ name, dialect: wantedDialect ?? dialect })}`, {
        signal,
      });
      dialect = tool.dialect;
      show(
        dialects,
        options(
          Object.entries(tool.notes).map(([each, notes]) => [
            each,
            notes.length ? `${each} (${plural(notes.length, 'note')})` : each,
          ]),
          dialect,
        ),
      );
      show(schemas, comparison(tool));
      // Another dialect of the same tool leaves what was typed into the form.
      const identity = JSON.stringify([tool.name, tool.description, tool.original]);
      if (identity !== shown) frame(tool);
      shown = identity;
      revealChanges(schemas);
    } catch (failure) {
      if (signal.aborted) return;
      shown = null;
      show(element, html('p', { class: 'banner', role: 'alert' }, explain(failure)));
    }
  }

  return { element, open };
}
