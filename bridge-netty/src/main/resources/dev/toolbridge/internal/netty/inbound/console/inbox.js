// The questions that wait for this key's answer.

import { empty, html, show } from './dom.js';
import { questionCard } from './question.js';

/** `refresh` has the page's state read again. */
export function inboxView(refresh) {
  const status = html('p', { class: 'muted', role: 'status', tabindex: -1 });
  const nothing = html('div', { class: 'card' }, empty('No call is waiting for your answer.'));
  const element = html('div', { class: 'stack inbox' }, html('h1', { class: 'unseen' }, 'Inbox'), nothing, status);
  const cards = new Map();

  function remove(id) {
    cards.get(id)?.remove();
    cards.delete(id);
    nothing.hidden = cards.size > 0;
  }

  function answered(id, outcome) {
    remove(id);
    show(status, outcome).focus({ preventScroll: true });
    refresh();
  }

  /** A card stays as it is, with what has been typed into it, for as long as its question is open. */
  function update({ questions }) {
    const open = new Set(questions.map((question) => question.id));
    for (const [id, card] of cards) {
      if (open.has(id)) continue;
      // Were it taken away under the pointer, a click meant for it could approve the next one.
      if (element.matches(':hover') && open.size > 0) card.inert = true;
      else remove(id);
    }
    for (const question of questions.filter(({ id }) => !cards.has(id))) {
      cards.set(
        question.id,
        questionCard(question, (outcome) => answered(question.id, outcome)),
      );
      status.before(cards.get(question.id));
    }
    nothing.hidden = cards.size > 0;
  }

  return { element, update };
}
