// The page's frame: which view shows, the key, and the poll that keeps the view current.

import { explain, hasKey, read, setKey } from './api.js';
import { connectView } from './connect.js';
import { show } from './dom.js';
import { inboxView, readQuestions } from './inbox.js';
import { overviewView } from './overview.js';
import { toolsView } from './tools.js';

const POLL_MS = 2000;
const PATIENCE_MS = 15_000;

const part = (id) => document.getElementById(id);
const links = [...document.querySelectorAll('nav a')];

/** Each has an `element` and `update(state)`, and may have `open(parameters)`. Null while the page is locked. */
let views = null;
let state = null;
let timer;
let polls = 0;

function current() {
  const [name, query] = location.hash.slice(1).split(/\?(.*)/s);
  return { name: Object.hasOwn(views, name) ? name : 'overview', parameters: new URLSearchParams(query) };
}

function route() {
  if (!views) return;
  const { name, parameters } = current();
  for (const link of links) {
    link.ariaCurrent = link.hash === `#${name}` ? 'page' : null;
    if (link.ariaCurrent) document.title = `${link.firstChild.textContent} · Toolbridge`;
  }
  if (!views[name].element.isConnected) show(part('view'), views[name].element);
  views[name].open?.(parameters);
  views[name].update(state);
}

/** Nothing that one key was shown stays for the next. */
function lock(reason) {
  views = null;
  polls++;
  clearTimeout(timer);
  setKey(null);
  show(part('view'));
  part('identity').textContent = part('waiting').textContent = '';
  part('refusal').textContent = reason;
  part('trouble').hidden = part('forget').hidden = part('waiting').hidden = true;
  part('lock').hidden = false;
  part('key').focus();
}

function display() {
  part('identity').textContent = [hasKey() && state.caller, `v${state.version}`].filter(Boolean).join(' · ');
  part('forget').hidden = !hasKey();
  part('lock').hidden = true;
  part('waiting').textContent = state.questions.length;
  part('waiting').hidden = state.questions.length === 0;
  if (views) {
    views[current().name].update(state);
  } else {
    views = { overview: overviewView(), tools: toolsView(), inbox: inboxView(poll), connect: connectView() };
    route();
  }
}

async function poll() {
  clearTimeout(timer);
  const mine = ++polls;
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const answers = await Promise.all([
    read('console/data/activity', { signal }),
    read('health', { signal }),
    readQuestions(signal),
  ]).catch((failure) => failure);
  if (mine !== polls) return;
  if (answers.status === 401 || (answers.status === 403 && hasKey())) {
    lock(hasKey() ? answers.message : '');
    return;
  }
  timer = setTimeout(() => document.hidden || poll(), POLL_MS);
  part('trouble').hidden = Array.isArray(answers);
  if (Array.isArray(answers)) {
    const [activity, health, questions] = answers;
    const sources = Object.entries(health.sources ?? {}).map(([name, source]) => ({ name, ...source }));
    state = { ...activity, version: health.version, sources, questions };
    display();
  } else {
    const trouble = `${explain(answers)} Trying again…`;
    if (part('trouble').textContent !== trouble) part('trouble').textContent = trouble;
  }
}

part('lock').addEventListener('submit', (event) => {
  event.preventDefault();
  const key = part('key').value.trim();
  part('key').value = '';
  if (/^[ -~]+$/.test(key)) {
    setKey(key);
    poll();
  } else {
    lock('A key holds only printable ASCII characters.');
  }
});
part('forget').addEventListener('click', () => lock(''));
addEventListener('hashchange', route);
document.addEventListener('visibilitychange', () => document.hidden || !part('lock').hidden || poll());
show(part('view'));
poll();
