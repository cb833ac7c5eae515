// A searchable list of tools, resources or prompts. Each entry has a `name`, a `description` and its `link`.

import { empty, html, show } from './dom.js';
import { count, plural } from './format.js';

/** Only so many rows are in the page at first; more follow as the list is scrolled. */
const PAGE_SIZE = 100;

/** The entries that have every word, those with the words in their names first. */
function search(entries, query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const inName = ({ lowerName }) =>
    words.filter((word) => lowerName.includes(word)).length + (lowerName === words[0] ? 1 : 0);
  return entries
    .filter((entry) => words.every((word) => entry.text.includes(word)))
    .map((entry) => ({ entry, rank: inName(entry) }))
    .sort((a, b) => b.rank - a.rank)
    .map(({ entry }) => entry);
}

/** `control` stands under the search, and `admits` says which entries it leaves. */
export function finder(noun, control = null, admits = () => true) {
  let entries = [];
  let matches = [];
  let chosen = null;

  const query = html('input', {
    type: 'search',
    placeholder: `Search ${noun}s  ( / )`,
    'aria-label': `Search ${noun}s`,
    oninput: filter,
  });
  const tally = html('p', { class: 'muted tally', role: 'status' });
  const list = html('ul', {
    class: 'entries',
    onscroll: () => list.scrollHeight - list.scrollTop < 2 * list.clientHeight && extend(),
  });
  const element = html(
    'section',
    { class: 'card finder', 'aria-label': `List of ${noun}s`, onkeydown: move },
    query,
    html('div', { class: 'filters' }, control, tally),
    list,
  );
  const links = () => [...list.querySelectorAll('a')];

  function extend() {
    const next = matches.slice(list.children.length, list.children.length + PAGE_SIZE);
    const row = ({ link, name, description }) =>
      html('li', {}, html('a', { href: link }, html('code', {}, name), html('span', {}, description)));
    list.append(...next.map(row));
    choose(chosen);
  }

  /** The list is one stop for the Tab key; the arrows move within it. */
  function choose(link) {
    chosen = link;
    const all = links();
    const index = matches.slice(0, all.length).findIndex((entry) => entry.link === chosen);
    all.forEach((each, i) => {
      each.ariaCurrent = i === index ? 'true' : null;
      each.tabIndex = i === Math.max(0, index) ? 0 : -1;
    });
  }

  function filter() {
    matches = search(entries.filter(admits), query.value);
    tally.textContent =
      matches.length === entries.length
        ? plural(entries.length, noun)
        : `${count(matches.length)} of ${count(entries.length)}`;
    show(list).scrollTop = 0;
    extend();
    if (matches.length === 0)
      show(list, html('li', {}, empty(entries.length ? `No ${noun} matches.` : `There are no ${noun}s.`)));
  }

  function fill(found) {
    entries = found.map((entry) => ({
      ...entry,
      lowerName: entry.name.toLowerCase(),
      text: `${entry.name} ${entry.source ?? ''} ${entry.description}`.toLowerCase(),
    }));
    filter();
  }

  function move(event) {
    if (event.target === control || event.isComposing) return;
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

  return {
    element,
    query,
    fill,
    filter,
    choose,
    fail: (reason) => show(tally, html('span', { class: 'bad' }, reason)),
  };
}

document.addEventListener('keydown', (event) => {
  const query = document.querySelector('.finder input[type=search]');
  if (
    query &&
    event.key === '/' &&
    !event.ctrlKey &&
    !event.metaKey &&
    !event.target.matches('input, textarea, select')
  ) {
    event.preventDefault();
    query.select();
  }
});
