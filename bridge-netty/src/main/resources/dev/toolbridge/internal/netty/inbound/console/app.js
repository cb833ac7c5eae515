// The page's frame: which view shows, the key, and the poll that keeps the view current.

import { explain, hasKey, read, setKey } from './api.js';
import { captureView } from './capture.js';
import { connectView } from './connect.js';
import { show } from './dom.js';
import { inboxView } from './inbox.js';
import { promptsView, resourcesView } from './library.js';
import { logView } from './log.js';
import { modelsView } from './models.js';
import { overviewView } from './overview.js';
import { playgroundView } from './playground.js';
import { readQuestions } from './question.js';
import { toolsView } from './tools.js';

const POLL_MS = 2000;
const TIMEOUT_MS = 15_000;

const part = (id) => document.getElementById(id);
const links = [...document.querySelectorAll('nav a')];

/**
 * Each has an `element`, and may have `open(parameters, entered)`, `update(state)`, `close()` and the name of a `parent`
 * to mark in its place. Null while the page is locked.
 */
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
    link.ariaCurrent = link.hash === `#${views[name].parent ?? name}` ? 'page' : null;
    if (link.ariaCurrent) document.title = `${link.firstChild.textContent} · Toolbridge`;
  }
  const entered = !views[name].element.isConnected;
  if (entered) {
    const focusIsLost = part('view').contains(document.activeElement);
    show(part('view'), views[name].element);
    scrollTo(0, 0);
    if (focusIsLost) part('view').focus({ preventScroll: true });
  }
  views[name].open?.(parameters, entered);
  views[name].update?.(state);
}

/** Nothing that one key was shown stays for the next. */
function lock(reason) {
  Object.values(views ?? {}).forEach((view) => view.close?.());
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
  part('identity').textContent = [state.source && `only ${state.source}`, hasKey() && state.caller, `v${state.version}`]
    .filter(Boolean)
    .join(' · ');
  part('forget').hidden = !hasKey();
  part('lock').hidden = true;
  part('waiting').textContent = state.questions.length;
  part('waiting').hidden = state.questions.length === 0;
  if (views) {
    views[current().name].update?.(state);
  } else {
    views = {
      overview: overviewView(),
      call: captureView(),
      log: logView(),
      playground: playgroundView(poll),
      tools: toolsView(),
      resources: resourcesView(),
      prompts: promptsView(),
      models: modelsView(),
      inbox: inboxView(poll),
      connect: connectView(),
    };
    route();
  }
}

async function poll() {
  clearTimeout(timer);
  const mine = ++polls;
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const answers = await Promise.all([
    read('console/data/activity', { signal }),
    read('console/data/health', { signal }),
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
    const trouble = `${explain(answers).replace(/\.?$/, '.')} Trying again…`;
    // A key that lacks this source gets the same answer as for one that does not exist, and must be able to leave.
    part('forget').hidden = !hasKey();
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
