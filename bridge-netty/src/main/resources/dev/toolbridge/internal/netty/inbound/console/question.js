// A question that waits for this key's answer: an approval, a form, or a page to visit.

import { explain, post, request } from './api.js';
import { badge, code, html, show } from './dom.js';
import { formOf } from './form.js';
import { exactly, indented, moment } from './format.js';

/** What could hide or reorder the text that a person approves. */
const INVISIBLE = /[\p{Cf}\p{Zl}\p{Zp}\x7f-\x9f]/gu;
const KINDS = {
  approval: { name: 'Approval', accept: 'Approve', done: 'Approved' },
  form: { name: 'Form', accept: 'Send', done: 'Sent the form of' },
  url: { name: 'Page to visit', accept: 'Done', done: 'Confirmed the visit for' },
};

const escaped = (char) => char.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Each question's `arguments` is JSON text, in which every digit is as it will be sent. */
export async function readQuestions(signal) {
  const text = await (await request('v1/questions', { signal })).text();
  const { value, stringify } = exactly(text);
  return JSON.parse(text).questions.map((question, index) => ({
    ...question,
    arguments: stringify(value.questions[index].arguments),
  }));
}

/** The whole address is shown, with its host first, and only a web page is a link. */
function pageOf(address) {
  const url = URL.canParse(address) ? new URL(address) : null;
  const link = /^https?:$/.test(url?.protocol)
    ? html('a', { href: url.href, target: '_blank', rel: 'noopener noreferrer' }, `Open ${url.host}`)
    : html('span', { class: 'bad' }, 'This is not the address of a web page.');
  return html(
    'div',
    { class: 'stack tight' },
    html('p', {}, link),
    html('code', { class: 'muted' }, url?.href ?? address),
  );
}

/** `answered` is told in words what came of an answer. */
export function questionCard(question, answered) {
  const kind = KINDS[question.kind];
  const isApproval = question.kind === 'approval';
  const form = question.kind === 'form' && formOf(question.schema);
  const problem = html('p', { class: 'bad', role: 'alert' });
  const shown = code('Arguments', indented(question.arguments).replace(INVISIBLE, escaped));
  let sending = false;

  async function answer(action) {
    if (sending) return;
    sending = true;
    try {
      const content = form && action === 'accept' ? form.content() : undefined;
      await post(`v1/questions/${question.id}`, JSON.stringify({ action, content }));
      answered(`${action === 'accept' ? kind.done : 'Declined'} ${question.tool}.`);
    } catch (failure) {
      if (failure.status === 404) answered(`Your answer for ${question.tool} came too late, and did not count.`);
      else show(problem, explain(failure));
    } finally {
      sending = false;
    }
  }

  function onsubmit(event) {
    event.preventDefault();
    answer('accept');
  }

  return html(
    'form',
    { class: 'card stack tight question', 'aria-label': `${kind.name}: ${question.tool}`, onsubmit },
    html(
      'div',
      { class: 'title' },
      html('h2', {}, question.tool),
      badge(kind.name, isApproval ? 'wait' : ''),
      question.approver === 'operator' && badge('Operators only'),
    ),
    html('small', { class: 'muted' }, `Called by ${question.caller} · expires at ${moment(question.expiresAt)}`),
    isApproval
      ? html('div', {}, html('h3', {}, `Arguments that ${question.source} will get`), shown)
      : html(
          'div',
          {},
          html('h3', {}, `${question.source} asks`),
          html('p', { class: 'description' }, question.message),
        ),
    form && form.element,
    question.kind === 'url' && pageOf(question.url),
    !isApproval &&
      question.arguments !== '{}' &&
      html('details', {}, html('summary', {}, "The call's arguments"), shown),
    problem,
    html(
      'div',
      { class: 'row' },
      html('button', { class: 'primary' }, kind.accept),
      html('button', { type: 'button', onclick: () => answer('decline') }, 'Decline'),
    ),
  );
}
