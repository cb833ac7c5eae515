// A form that sends one request, which can be cancelled, and shows what came of it.

import { explain } from './api.js';
import { html, show } from './dom.js';

/**
 * `run(signal)` gives a `summary` and the `content`, or throws a Refusal. `beside` stands next to the button, and
 * `cancelled` is said when the user gives up.
 */
export function actionForm({ verb, controls, beside, cancelled = 'Cancelled.', run }) {
  const button = html('button', { class: 'primary' }, verb);
  const cancel = html('button', { type: 'button', hidden: true, onclick: () => running.abort() }, 'Cancel');
  const status = html('div', { class: 'row', role: 'status' });
  const output = html('div', { class: 'stack tight result' });
  let running = null;

  async function submit(event) {
    event.preventDefault();
    if (running) return;
    running = new AbortController();
    cancel.hidden = false;
    show(output);
    show(status, html('span', { class: 'muted' }, 'Waiting… A question about it would be in the Inbox.'));
    try {
      const { summary, content } = await run(running.signal);
      show(status, summary);
      show(output, content).scrollIntoView({ block: 'nearest' });
    } catch (failure) {
      show(status, html('span', { class: 'bad' }, running.signal.aborted ? cancelled : explain(failure)));
    } finally {
      if (document.activeElement === cancel) button.focus();
      running = null;
      cancel.hidden = true;
    }
  }

  const onkeydown = (event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && submit(event);
  return html(
    'form',
    { class: 'stack tight', onsubmit: submit, onkeydown },
    controls,
    html('div', { class: 'row' }, button, cancel, beside),
    status,
    output,
  );
}
