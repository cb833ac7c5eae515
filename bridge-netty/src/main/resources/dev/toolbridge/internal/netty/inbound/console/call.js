// The form that calls a tool, through the same route and pipeline as any client.

import { actionForm } from './action.js';
import { post, Refusal } from './api.js';
import { block, text, wholeAnswer } from './content.js';
import { badge, html } from './dom.js';
import { fieldsOf } from './fields.js';
import { duration, indented } from './format.js';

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
      wholeAnswer(body, result?.content.length === 0),
    ],
  };
}

function requireObject(json) {
  try {
    JSON.parse(json);
  } catch (failure) {
    throw new Refusal(`The arguments are not JSON: ${failure.message}`);
  }
  if (!json.trimStart().startsWith('{')) throw new Refusal('The arguments must be a JSON object.');
}

export function callForm(tool) {
  const fields = fieldsOf(JSON.parse(tool.original));
  const raw = html('textarea', { rows: 8, hidden: true, spellcheck: 'false', 'aria-label': 'Arguments as JSON' });
  const asJson = html('input', { type: 'checkbox', onchange: switchEditor });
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

  async function run(signal) {
    const json = asJson.checked ? raw.value : fields.json();
    requireObject(json);
    const id = `console_${Math.random().toString(36).slice(2, 10)}`;
    const body = `{"jsonrpc":"2.0","id":"${id}","method":"tools/call","params":{"name":${JSON.stringify(tool.name)},"arguments":${json}}}`;
    const start = performance.now();
    const response = await post('v1/tool-calls?dialect=mcp', body, { signal });
    return answer(await response.text(), id, performance.now() - start);
  }

  return actionForm({
    verb: 'Call',
    controls: [fields.element, raw],
    beside: [
      html('label', { class: 'inline' }, asJson, 'Edit as JSON'),
      !tool.readOnly && html('small', { class: 'muted' }, 'The call is real, and this tool may change things.'),
    ],
    cancelled: 'Cancelled. The tool may have run.',
    run,
  });
}
