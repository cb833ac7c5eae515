// The form that calls a tool, through the same route and pipeline as any client.

import { explain, request } from './api.js';
import { badge, code, html, show } from './dom.js';
import { fieldsOf } from './fields.js';
import { count, duration, indented } from './format.js';

const MAX_SHOWN_CHARS = 200_000;
const PICTURE = /^image\/(png|jpeg|gif|webp)$/;

function text(label, whole) {
  const rest = whole.length - MAX_SHOWN_CHARS;
  return code(
    label,
    rest > 0 ? `${whole.slice(0, MAX_SHOWN_CHARS)}\n… and ${count(rest)} more characters` : indented(whole),
  );
}

function block(content) {
  if (content.type === 'text') return text('Result', content.text);
  if (content.type === 'image' && PICTURE.test(content.mimeType)) {
    return html('img', {
      src: `data:${content.mimeType};base64,${content.data}`,
      alt: 'The picture that the tool returned',
    });
  }
  return text('Result', JSON.stringify(content));
}

function answer(body, id, ms) {
  const { result, error } = JSON.parse(body).messages[0];
  const failed = Boolean(error || result.isError);
  return {
    summary: [
      badge(failed ? 'failed' : 'ok', failed ? 'bad' : 'good'),
      html('span', { class: 'muted' }, `${duration(ms)} · `, html('code', {}, id)),
    ],
    content: [
      error ? text('Result', error.message) : result.content.map(block),
      html(
        'details',
        { open: result?.content.length === 0 },
        html('summary', {}, 'The whole answer'),
        text('Answer', body),
      ),
    ],
  };
}

/** Why `json` cannot be a call's arguments, or null if it can. */
function objection(json) {
  try {
    JSON.parse(json);
    return json.trimStart().startsWith('{') ? null : 'The arguments must be a JSON object.';
  } catch (failure) {
    return `The arguments are not JSON: ${failure.message}`;
  }
}

export function callForm(tool) {
  const fields = fieldsOf(JSON.parse(tool.original));
  const raw = html('textarea', { rows: 8, hidden: true, spellcheck: 'false', 'aria-label': 'Arguments as JSON' });
  const asJson = html('input', { type: 'checkbox', onchange: switchEditor });
  const button = html('button', { class: 'primary' }, 'Call');
  const cancel = html('button', { type: 'button', hidden: true, onclick: () => running.abort() }, 'Cancel');
  const status = html('div', { class: 'row', role: 'status' });
  const output = html('div', { class: 'stack tight result' });
  let running = null;
  let copied = null;

  /** What was written as JSON stays until the fields are changed. */
  function switchEditor() {
    if (asJson.checked && fields.json() !== copied) {
      copied = fields.json();
      raw.value = indented(copied);
    }
    raw.hidden = !asJson.checked;
    fields.element.hidden = asJson.checked;
  }

  async function submit(event) {
    event.preventDefault();
    if (running) return;
    const json = asJson.checked ? raw.value : fields.json();
    const problem = objection(json);
    show(output);
    show(
      status,
      html(
        'span',
        { class: problem ? 'bad' : 'muted' },
        problem ?? 'Calling… A question about it would be in the Inbox.',
      ),
    );
    if (problem) return;

    const id = `console_${Math.random().toString(36).slice(2, 10)}`;
    const body = `{"jsonrpc":"2.0","id":"${id}","method":"tools/call","params":{"name":${JSON.stringify(tool.name)},"arguments":${json}}}`;
    const start = performance.now();
    running = new AbortController();
    cancel.hidden = false;
    try {
      const response = await request('v1/tool-calls?dialect=mcp', {
        method: 'POST',
        headers: { 'Content-Type': 'application/json', 'X-Toolbridge-Questions': 'wait' },
        body,
        signal: running.signal,
      });
      const { summary, content } = answer(await response.text(), id, performance.now() - start);
      show(status, summary);
      show(output, content).scrollIntoView({ block: 'nearest' });
    } catch (failure) {
      show(
        status,
        html('span', { class: 'bad' }, running.signal.aborted ? 'Cancelled. The tool may have run.' : explain(failure)),
      );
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
    fields.element,
    raw,
    html(
      'div',
      { class: 'row' },
      button,
      cancel,
      html('label', { class: 'inline' }, asJson, 'Edit as JSON'),
      !tool.readOnly && html('small', { class: 'muted' }, 'The call is real, and this tool may change things.'),
    ),
    status,
    output,
  );
}
