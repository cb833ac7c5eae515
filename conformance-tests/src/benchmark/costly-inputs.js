// The costliest input of each route. Each entry is a function of a size in bytes and the number of the request, which
// gives the path, the body and the headers. One that takes no size does not grow.
import { rpc, stateless, toolCall } from './client.js';

const DIALECTS = ['openai-strict', 'anthropic', 'gemini-openapi', 'prompt'];
const MAX_CALLS = 1024;
const RAW = '@raw@';

const tinyValues = (size) => `[${'{},'.repeat(size / 3 - 200)}{}]`;
const text = (size) => 'x'.repeat(size - 600);
const many = (count, make) => Array.from({ length: Math.floor(count) }, (_, i) => make(i));

/** `body` as text, with `json` where it has the placeholder. */
const holding = (body, json) => JSON.stringify(body).replace(`"${RAW}"`, () => json);

const call = (name, args, i = 0) => ({ id: `c${i}`, type: 'function', function: { name, arguments: args } });

/** A filter of a thousand globs that lets every tool through, and is new each time. */
const globs = (n) => ({ 'X-Toolbridge-Tools': [...many(1000, (i) => `*o*x${n}_${i}*`), '*'].join(',') });

function mcp(request, raw) {
  const [body, headers] = stateless(request);
  if (!headers['Mcp-Name']) delete headers['Mcp-Name'];
  return ['/mcp', holding(body, raw), headers];
}

const schema = (i) => ({
  type: 'object',
  properties: {
    [`p${i}`]: { anyOf: [{ type: 'string' }, { type: 'object', additionalProperties: { type: 'integer' } }] },
  },
});
const role = (i, model) => (i % 2 ? model : 'user');

/** A long history of short messages, which `wrap` makes a request of. */
const history = (size, message, wrap) =>
  JSON.stringify(wrap(many((size - 600) / (JSON.stringify(message(1)).length + 1), message)));
const message = (i) => ({ role: role(i, 'assistant'), content: 'a' });
const content = (i) => ({ role: role(i, 'model'), parts: [{ text: 'a' }] });

const fixed = (make) => Object.assign((size, n) => make(n), { fixed: true });

export const COSTLY_INPUTS = {
  'GET /v1/tools, 1,000 globs': fixed((n) => [
    `/v1/tools?dialect=${DIALECTS[n % DIALECTS.length]}`,
    undefined,
    globs(n),
  ]),
  'GET /openapi.json, 1,000 globs': fixed((n) => ['/openapi.json', undefined, globs(n)]),
  'tool-calls, 1,024 unknown names': fixed(() => [
    '/v1/tool-calls',
    many(MAX_CALLS, (i) => call(`tool_${i}x`, '{}', i)),
  ]),
  'tool-calls, 1,024 calls': fixed(() => ['/v1/tool-calls', many(MAX_CALLS, (i) => call('echo', '{"text":"a"}', i))]),
  'tool-calls, search, 1,000 globs': fixed((n) => [
    '/v1/tool-calls?toolSearch=on',
    call('search_tools', '{"query":"find records"}'),
    globs(n),
  ]),
  'tool-calls, JSON in a string': (size) => ['/v1/tool-calls', call('echo', `{"text":"a","more":${tinyValues(size)}}`)],
  'REST, tiny values': (size) => ['/v1/tools/echo', holding({ text: 'a', more: RAW }, tinyValues(size))],
  'REST, JSON in the result': (size) => ['/v1/tools/echo', { text: tinyValues(size) }],
  'convert, many schemas': (size) => [
    '/v1/convert',
    { from: 'mcp', to: 'openai-strict', tools: many(size / 170, (i) => ({ name: `t${i}`, inputSchema: schema(i) })) },
  ],
  'MCP, a long text': (size) => mcp(toolCall(1, { text: text(size) })),
  'MCP, tiny values': (size) => mcp(toolCall(1, { text: 'a', more: RAW }), tinyValues(size)),
  'MCP, tools/list': fixed(() => mcp(rpc(1, 'tools/list', {}))),
  'SSE, tiny values': (size) => ['/sse', holding(toolCall(1, { text: 'a', more: RAW }), tinyValues(size))],
  'WebSocket, tiny values': (size) => ['/ws', holding(toolCall(1, { text: 'a', more: RAW }), tinyValues(size))],
  'chat, many messages': (size) => [
    '/v1/chat/completions',
    history(size, message, (messages) => ({ model: 'count', messages })),
  ],
  'Responses, many items': (size) => [
    '/v1/responses',
    history(size, message, (input) => ({ model: 'count', store: false, input })),
  ],
  'Messages, many messages': (size) => [
    '/v1/messages',
    history(size, message, (messages) => ({ model: 'count', max_tokens: 9, messages })),
  ],
  'Gemini, many contents': (size) => [
    '/v1beta/models/count:generateContent',
    history(size, content, (contents) => ({ contents })),
  ],
};
