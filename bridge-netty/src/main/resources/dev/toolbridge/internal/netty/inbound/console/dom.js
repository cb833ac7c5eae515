// Builds elements. A string always becomes a text node, so nothing that a tool says is read as markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice('on'.length), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  return show(element, children);
}

/** Replaces the children of `element`. Lists are flattened, and what is null or false is left out. */
export function show(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child != null && child !== false) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export const badge = (text, tone = '') => html('span', { class: `badge ${tone}` }, text);

export const empty = (...text) => html('p', { class: 'empty' }, text);

export const card = (title, controls, ...content) =>
  html(
    'section',
    { class: 'card', 'aria-label': title },
    html('div', { class: 'card-head' }, html('h2', {}, title), controls),
    content,
  );

export const titleCard = (title, badges, description) =>
  html(
    'div',
    { class: 'card stack tight' },
    html('div', { class: 'title' }, html('h2', {}, title), badges),
    description ? html('p', { class: 'description' }, description) : null,
  );

export const figure = (name, value, note, tone) =>
  html(
    'div',
    { class: 'card' },
    html('dt', {}, name),
    html('dd', { class: tone }, value, note && html('small', {}, ` ${note}`)),
  );

export const outcomeBadge = (call) =>
  badge(call.outcome.replaceAll('_', ' '), call.failed ? 'bad' : call.outcome === 'ok' ? 'good' : '');

export const backLink = () => html('p', {}, html('a', { href: '#overview' }, '← Overview'));

/** `columns` maps each column's class to its heading, and a row has a cell under each class. */
export function table(columns, rows) {
  const names = Object.keys(columns);
  return html(
    'table',
    {},
    html(
      'thead',
      {},
      html(
        'tr',
        {},
        names.map((name) => html('th', { class: name, scope: 'col' }, columns[name])),
      ),
    ),
    html(
      'tbody',
      {},
      rows.map((row) =>
        html(
          'tr',
          {},
          names.map((name) => html('td', { class: name, 'data-heading': columns[name] }, row[name])),
        ),
      ),
    ),
  );
}

/** On a narrow screen, what has been chosen from a list is below it. */
export function reveal(element) {
  const { top } = element.getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) element.scrollIntoView();
}

/** Code that may scroll, and so must be reachable by keyboard. */
export const code = (label, ...content) => html('pre', { tabindex: 0, role: 'group', 'aria-label': label }, content);

/** `options` are pairs of a value and its text. */
export const options = (pairs, chosen) =>
  pairs.map(([value, text]) => html('option', { value, selected: value === chosen }, text));

/** Returns a function that redraws `element` when its data has changed, unless the user is working inside it. */
export function live(element, draw) {
  let drawn;
  return (data) => {
    const next = JSON.stringify(data);
    const selection = getSelection();
    const inUse =
      element.contains(document.activeElement) || (!selection.isCollapsed && element.contains(selection.anchorNode));
    if (next !== drawn && !inUse) {
      drawn = next;
      show(element, draw(data));
    }
  };
}
