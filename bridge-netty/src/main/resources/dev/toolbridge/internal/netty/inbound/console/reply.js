// One answer in the playground, drawn as its steps arrive: each round with its words, calls and cost.

import { text, toolResult } from './content.js';
import { badge, html, show } from './dom.js';
import { count, dollars, duration } from './format.js';
import { questionCard } from './question.js';

const ENDINGS = {
  maxRounds: 'The bridge ended the loop: it reached chat.maxRounds.',
  maxRepeats: 'The bridge ended the loop: the model kept repeating its calls.',
  maxCostUsd: 'The bridge ended the loop: it reached its cost cap.',
  length: 'The answer was cut off at the limit of its tokens.',
  content_filter: "The provider's content filter ended the answer.",
};

/** `use` is a round's usage, or a sum of them. */
export const spending = ({ inputTokens, outputTokens, estimated, cost }) =>
  `${estimated ? '≈ ' : ''}${count(inputTokens)} tokens in, ${count(outputTokens)} out · ${cost === null ? 'no price' : dollars(cost)}`;

function roundOf(number, model) {
  const facts = html('span', {}, `${model} · waiting…`);
  const thoughts = html('p', { class: 'description muted' });
  const thinking = html('details', { hidden: true }, html('summary', {}, 'Thinking'), thoughts);
  const words = html('p', { class: 'description' });
  const head = html('p', { class: 'round-head' }, html('b', {}, `Round ${number}`), facts);
  let billed = false;
  return {
    element: html('section', { class: 'round', 'aria-label': `Round ${number}` }, head, thinking, words),
    say: (piece) => words.append(words.firstChild ? piece : piece.trimStart()),
    think(piece) {
      thinking.hidden = false;
      thoughts.append(piece);
    },
    bill(use) {
      billed = true;
      const failed = use.outcome !== 'answered';
      const spent = (!failed || use.inputTokens > 0) && spending(use);
      show(facts, [model, spent, duration(use.ms)].filter(Boolean).join(' · '));
      if (failed) head.append(badge(use.outcome, 'bad'));
    },
    end: () => billed || show(facts, model),
  };
}

function callOf({ tool, callId, arguments: written }) {
  const state = html('span', { class: 'row' }, badge('running'));
  const result = html('div', {});
  const asking = html('div', { class: 'asking' });
  const given = html('div', {}, html('h3', {}, 'Arguments'), text('Arguments', written));
  const summary = html('summary', {}, html('code', {}, tool), state);
  const details = html('details', { open: true }, summary, html('div', { class: 'pair' }, given, result));
  return {
    callId,
    asking,
    element: html('div', { class: 'call' }, details, asking),
    mark: (...status) => show(state, badge(...status)),
    finish(step) {
      const took = html('small', { class: 'muted' }, duration(step.ms));
      show(state, step.failed ? badge('failed', 'bad') : badge('ok', 'good'), took);
      show(result, html('h3', {}, 'Result'), toolResult(step.result));
    },
  };
}

/** `onUsage` takes each round's usage, `refresh` has the open questions read again, and `onAnswered` follows an answer. */
export function replyOf({ onUsage, refresh, onAnswered }) {
  const element = html('div', { class: 'reply' });
  const running = new Map();
  /** By id: its call, and its card once the inbox has listed it. */
  const questions = new Map();
  let round = null;
  let rounds = 0;
  let answered = 0;
  let said = '';

  function forget(id) {
    const { call, card } = questions.get(id);
    questions.delete(id);
    card?.remove();
    call.mark('running');
  }

  const questionsOf = (call) => [...questions].filter(([, asked]) => asked.call === call).map(([id]) => id);

  const steps = {
    round({ model }) {
      // A request that failed is asked again as the same round.
      rounds = answered + 1;
      round = roundOf(rounds, model);
      element.append(round.element);
    },
    usage(use) {
      if (use.outcome === 'answered') answered = rounds;
      round.bill(use);
      onUsage(use);
    },
    call(step) {
      running.set(step.number, callOf(step));
      round.element.append(running.get(step.number).element);
    },
    question({ id, callId = '', approver }) {
      const calls = [...running.values()];
      const named = calls.filter((call) => call.callId === callId);
      const call = named.find((each) => questionsOf(each).length === 0) ?? named[0] ?? calls[0];
      questions.set(id, { call });
      call.mark(approver === 'operator' ? 'waits for an operator' : 'waits for you', 'wait');
      refresh();
    },
    result(step) {
      const call = running.get(step.number);
      running.delete(step.number);
      questionsOf(call).forEach(forget);
      call.finish(step);
    },
  };

  const note = (words, tone = 'muted') => element.append(html('p', { class: `note ${tone}` }, words));

  function chunk({ choices, toolbridge }) {
    const { delta = {}, finish_reason: finish } = choices?.[0] ?? {};
    const piece = delta.content || delta.refusal;
    if (typeof piece === 'string') {
      said += piece;
      round.say(piece);
    }
    const thought = delta.reasoning_content || delta.reasoning;
    if (typeof thought === 'string') round.think(thought);
    if (delta.images?.length) note('The model sent a picture, which is not shown here.');
    if (finish)
      [ENDINGS[toolbridge?.stoppedBy ?? finish], ...(toolbridge?.notes ?? [])]
        .filter(Boolean)
        .forEach((each) => note(each));
  }

  /** Gives each of its questions a card for as long as it is among the `open` ones. */
  function showQuestions(open) {
    for (const [id, asked] of questions) {
      const question = open.find((each) => each.id === id);
      if (question && !asked.card) {
        asked.card = questionCard(question, () => {
          if (questions.has(id)) forget(id);
          onAnswered();
        });
        asked.call.asking.append(asked.card);
      } else if (!question && asked.card) {
        forget(id);
      }
    }
  }

  /** Whatever still runs has been given up. */
  function end() {
    [...questions.keys()].forEach(forget);
    running.forEach((call) => call.mark('cancelled'));
    round?.end();
  }

  return { element, step: (step) => steps[step.type]?.(step), chunk, showQuestions, note, end, said: () => said };
}
