// A chat with a model and the bridge's tools, through the route and with the key that any client would use.

import { events, explain, post, Refusal } from './api.js';
import { empty, html, options, show } from './dom.js';
import { plural } from './format.js';
import { NO_MODELS, readModels } from './models.js';
import { replyOf, spending } from './reply.js';

const NOTHING_SPENT = { rounds: 0, inputTokens: 0, outputTokens: 0, estimated: false, cost: 0 };
const NEAR_END_PX = 120;

function plus(sum, use) {
  const unpriced = sum.cost === null || (use.cost === null && use.outcome === 'answered');
  return {
    rounds: sum.rounds + (use.outcome === 'answered' ? 1 : 0),
    inputTokens: sum.inputTokens + use.inputTokens,
    outputTokens: sum.outputTokens + use.outputTokens,
    estimated: sum.estimated || use.estimated,
    cost: unpriced ? null : sum.cost + (use.cost ?? 0),
  };
}

/** A list to choose from, or a field for a provider that lists nothing. */
function modelPicker() {
  const select = html('select', { 'aria-label': 'Model' });
  const typed = html('input', {
    'aria-label': 'Model',
    placeholder: "A model's name",
    hidden: true,
    spellcheck: 'false',
  });
  const hint = html('p', { class: 'muted', hidden: true });
  const value = () => (select.hidden ? typed.value.trim() : select.value);

  async function load(wanted) {
    const names = await readModels().catch((failure) => failure);
    const listed = names.length > 0;
    const chosen = wanted ?? value();
    if (listed)
      show(
        select,
        options(
          [...new Set([...names, chosen || names[0]])].map((name) => [name, name]),
          chosen,
        ),
      );
    else show(hint, Array.isArray(names) ? NO_MODELS : `The models cannot be listed: ${explain(names)}`);
    typed.value = chosen;
    select.hidden = !listed;
    typed.hidden = hint.hidden = listed;
  }

  return { element: html('div', { class: 'inline' }, 'Model', select, typed), hint, value, load };
}

export function playgroundView(refresh) {
  const models = modelPicker();
  const total = html('small', { class: 'muted total' });
  const system = html('textarea', { rows: 3, 'aria-label': 'System prompt' });
  const welcome = empty('The model gets every tool that you may call, and its calls are real.');
  const transcript = html('div', { class: 'transcript', role: 'log', 'aria-label': 'Conversation' }, welcome);
  const input = html('textarea', { rows: 2, placeholder: 'Message', 'aria-label': 'Message', onkeydown });
  const sendButton = html('button', { class: 'primary' }, 'Send');
  const stopButton = html('button', { type: 'button', hidden: true, onclick: stop }, 'Stop');
  let history = [];
  let spent = NOTHING_SPENT;
  let running = null;
  let reply = null;
  let loading;

  function onkeydown(event) {
    if (event.key === 'Enter' && !event.shiftKey && !event.isComposing) send(event);
  }

  function stop() {
    running?.abort();
  }

  /** Keeps the end in view, unless the reader has scrolled away from it. */
  function following(change) {
    const page = document.scrollingElement;
    const atEnd = page.scrollHeight - page.scrollTop - page.clientHeight < NEAR_END_PX;
    change();
    if (atEnd && element.isConnected) page.scrollTop = page.scrollHeight;
  }

  function onUsage(use) {
    spent = plus(spent, use);
    if (spent.rounds > 0) show(total, `This chat: ${plural(spent.rounds, 'round')} · ${spending(spent)}`);
  }

  async function converse(messages, into, signal) {
    await loading;
    if (!models.value()) throw new Refusal('Name a model first.');
    const prompt = system.value.trim() ? [{ role: 'system', content: system.value }] : [];
    const body = JSON.stringify({ model: models.value(), stream: true, messages: [...prompt, ...messages] });
    const response = await post('v1/chat/completions', body, { headers: { 'X-Toolbridge-Steps': 'on' }, signal });
    for await (const { type, data } of events(response)) {
      signal.throwIfAborted();
      if (data === '[DONE]') return;
      const value = JSON.parse(data);
      if (value.error) throw new Refusal(value.error.message ?? data);
      following(() => (type === 'toolbridge.step' ? into.step(value) : into.chunk(value)));
    }
    throw new Refusal('The answer broke off.');
  }

  async function send(event) {
    event.preventDefault();
    const message = { role: 'user', content: input.value };
    if (running || !message.content.trim()) return;
    const { signal } = (running = new AbortController());
    const earlier = history;
    const mine = (reply = replyOf({ onUsage, refresh, onAnswered: () => input.focus({ preventScroll: true }) }));
    welcome.remove();
    transcript.append(html('p', { class: 'asked description' }, message.content), mine.element);
    input.value = '';
    showRunning(true);
    document.scrollingElement.scrollTop = document.scrollingElement.scrollHeight;
    try {
      await converse([...earlier, message], mine, signal);
      if (mine.said()) earlier.push(message, { role: 'assistant', content: mine.said() });
      else mine.note('The model said nothing.');
    } catch (failure) {
      // The exchange is left out of the history, so the same message can be sent again.
      following(() =>
        mine.note(
          signal.aborted ? 'Stopped. A tool that was called may have run.' : explain(failure),
          signal.aborted ? 'muted' : 'banner',
        ),
      );
      if (history === earlier) input.value ||= message.content;
    } finally {
      mine.end();
      running.abort();
      running = null;
      showRunning(false);
    }
  }

  function showRunning(on) {
    if ([sendButton, stopButton].includes(document.activeElement)) input.focus({ preventScroll: true });
    sendButton.hidden = transcript.ariaBusy = on;
    stopButton.hidden = !on;
  }

  function clear() {
    stop();
    history = [];
    spent = NOTHING_SPENT;
    show(total);
    show(transcript, welcome);
    input.focus();
  }

  function open(parameters) {
    loading = models.load(parameters.get('model'));
  }

  const element = html(
    'div',
    { class: 'card playground', onkeydown: (event) => event.key === 'Escape' && stop() },
    html('h1', { class: 'unseen' }, 'Playground'),
    html('div', { class: 'row' }, models.element, html('button', { type: 'button', onclick: clear }, 'New chat')),
    models.hint,
    html('details', {}, html('summary', {}, 'System prompt'), system),
    transcript,
    html('form', { class: 'composer', onsubmit: send }, total, input, sendButton, stopButton),
  );
  return { element, open, update: (state) => following(() => reply?.showQuestions(state.questions)), close: stop };
}
