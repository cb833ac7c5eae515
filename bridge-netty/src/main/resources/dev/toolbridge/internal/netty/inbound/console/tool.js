// One tool: the form that calls it, and its schema beside a dialect's.

import { explain, read } from './api.js';
import { callForm } from './call.js';
import { compare } from './diff.js';
import { badge, card, code, empty, html, options, reveal, show, titleCard } from './dom.js';
import { link, plural } from './format.js';

function pane(title, lines, changeTag) {
  const rows = lines.map(({ line, changed }) => {
    const row = html(changed ? changeTag : 'span', {}, `${line}\n`);
    row.style.setProperty('--indent', `${line.length - line.trimStart().length}ch`);
    return row;
  });
  return html('div', { class: 'schema' }, html('h3', {}, title), code(title, rows));
}

function comparison({ original, offered, definition, dialect, notes }) {
  const [left, right] = compare(original, offered);
  return [
    original === offered
      ? pane(`Original, and the same for ${dialect}`, left, 'del')
      : html('div', { class: 'pair' }, pane('Original', left, 'del'), pane(`For ${dialect}`, right, 'ins')),
    notes[dialect].length === 0
      ? original !== offered && html('p', { class: 'muted' }, `Nothing is lost or rewritten for ${dialect}.`)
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
  for (const side of schemas.querySelectorAll('.schema pre')) {
    const first = side.querySelector('del, ins');
    if (first && first.offsetTop + first.offsetHeight > side.clientHeight)
      side.scrollTop = first.offsetTop - side.clientHeight / 3;
  }
}

export function toolPanel() {
  const element = html('div', { class: 'stack' });
  const schemas = html('div', { class: 'stack tight' });
  const dialects = html('select', {
    onchange: () => (location.hash = link('tools', { name: asked, dialect: dialects.value })),
  });
  /** The choice of dialect carries over from tool to tool. */
  let dialect = 'openai';
  let asked;
  let shown;
  let loading;

  function frame(tool) {
    show(
      element,
      titleCard(tool.name, [badge(tool.source), tool.readOnly && badge('read-only', 'good')], tool.description),
      card('Try a call', null, callForm(tool)),
      card('Schema', html('label', { class: 'inline' }, 'Dialect', dialects), schemas),
    );
    reveal(element);
  }

  async function open(name, wantedDialect) {
    loading?.abort();
    asked = name;
    if (!name) {
      shown = null;
      show(
        element,
        html('div', { class: 'card' }, empty('Choose a tool to call it, and to see its schema in any dialect.')),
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
