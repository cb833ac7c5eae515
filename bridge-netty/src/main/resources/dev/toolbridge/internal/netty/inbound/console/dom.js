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
