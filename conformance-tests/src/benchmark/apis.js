// The four model APIs, as far as the benchmarks speak them: a request, a reply, and the events of a stream of text.
import { randomBytes } from 'node:crypto';

// OpenAI adds this to each chunk, so that its size does not give its text away.
const PADDING = randomBytes(3000).toString('base64url');
const padding = (number) => PADDING.slice(number * 13, number * 13 + (number % 16));

const written = (history, write) => history.filter((entry) => !entry.system).map(write);
const systemOf = (history) => history.find((entry) => entry.system)?.system;

const chatUsage = { prompt_tokens: 10, completion_tokens: 10, total_tokens: 20 };
const chatEnvelope = (object, choice) => ({
  id: 'chatcmpl-C8YJxTkQm2vHn5RzW1bLd7PaE0sGu',
  object,
  created: 1797724800,
  model: 'm',
  service_tier: 'default',
  system_fingerprint: 'fp_560af6e559',
  choices: choice ? [{ index: 0, logprobs: null, finish_reason: null, ...choice }] : [],
});
const chatChunk = (choice) => chatEnvelope('chat.completion.chunk', choice);

export const chatCompletion = (message) => ({
  ...chatEnvelope('chat.completion', {
    message: { role: 'assistant', content: null, ...message },
    finish_reason: message.tool_calls ? 'tool_calls' : 'stop',
  }),
  usage: chatUsage,
});

const chat = {
  type: 'openai',
  path: () => '/v1/chat/completions',
  request: ({ model, stream, history, tools }) => ({
    model,
    stream,
    max_tokens: 1024,
    messages: history.map(({ call, result, ...said }) => {
      if (result) return { role: 'tool', tool_call_id: call.id, content: result };
      if (!call) return { role: Object.keys(said)[0], content: Object.values(said)[0] };
      const called = { name: call.name, arguments: JSON.stringify(call.args) };
      return { role: 'assistant', content: null, tool_calls: [{ id: call.id, type: 'function', function: called }] };
    }),
    tools: tools.map(({ schema, ...tool }) => ({ type: 'function', function: { ...tool, parameters: schema } })),
  }),
  reply: (content) => chatCompletion({ content }),
  stream: {
    opening: [chatChunk({ delta: { role: 'assistant', content: '' } })],
    piece: (content, number) => ({ ...chatChunk({ delta: { content } }), usage: null, obfuscation: padding(number) }),
    closing: () => [chatChunk({ delta: {}, finish_reason: 'stop' }), { ...chatChunk(), usage: chatUsage }, '[DONE]'],
  },
};

const outputText = (text) => ({ type: 'output_text', text, annotations: [] });
const item = (status, content) => ({ type: 'message', id: 'msg_1', status, role: 'assistant', content });
const inItem = { item_id: 'msg_1', output_index: 0, content_index: 0 };
const response = (text) => ({
  id: 'resp_1',
  object: 'response',
  created_at: 1797724800,
  status: 'completed',
  model: 'm',
  output: [item('completed', [outputText(text)])],
  usage: { input_tokens: 10, output_tokens: 10, total_tokens: 20 },
});

const responses = {
  type: 'responses',
  path: () => '/v1/responses',
  request: ({ model, stream, history, tools }) => ({
    model,
    stream,
    store: false,
    instructions: systemOf(history),
    input: written(history, ({ user, assistant, call, result }) => {
      if (result) return { type: 'function_call_output', call_id: call.id, output: result };
      if (call)
        return { type: 'function_call', call_id: call.id, name: call.name, arguments: JSON.stringify(call.args) };
      return user
        ? { type: 'message', role: 'user', content: [{ type: 'input_text', text: user }] }
        : { type: 'message', role: 'assistant', content: [{ type: 'output_text', text: assistant }] };
    }),
    tools: tools.map(({ schema, ...tool }) => ({ type: 'function', ...tool, strict: false, parameters: schema })),
  }),
  reply: response,
  stream: {
    opening: [
      { type: 'response.created', response: { ...response(''), status: 'in_progress', output: [], usage: null } },
      { type: 'response.output_item.added', output_index: 0, item: item('in_progress', []) },
      { type: 'response.content_part.added', ...inItem, part: outputText('') },
    ].map((event, number) => ({ ...event, sequence_number: number })),
    piece: (delta, number) => ({
      ...{ type: 'response.output_text.delta', sequence_number: number + 2, ...inItem },
      ...{ delta, logprobs: [], obfuscation: padding(number) },
    }),
    closing: (text) => [
      { type: 'response.output_text.done', ...inItem, text },
      { type: 'response.content_part.done', ...inItem, part: outputText(text) },
      { type: 'response.output_item.done', output_index: 0, item: item('completed', [outputText(text)]) },
      { type: 'response.completed', response: response(text) },
    ],
  },
};

const message = (content, stop_reason) => ({
  ...{ id: 'msg_1', type: 'message', role: 'assistant', model: 'm', content, stop_reason, stop_sequence: null },
  usage: { input_tokens: 10, output_tokens: 10 },
});

const messages = {
  type: 'anthropic',
  path: () => '/v1/messages',
  request: ({ model, stream, history, tools }) => ({
    model,
    stream,
    max_tokens: 1024,
    system: systemOf(history),
    messages: written(history, ({ user, assistant, call, result }) => {
      if (result) return { role: 'user', content: [{ type: 'tool_result', tool_use_id: call.id, content: result }] };
      if (!call) return { role: user ? 'user' : 'assistant', content: [{ type: 'text', text: user ?? assistant }] };
      return { role: 'assistant', content: [{ type: 'tool_use', id: call.id, name: call.name, input: call.args }] };
    }),
    tools: tools.map(({ schema, ...tool }) => ({ ...tool, input_schema: schema })),
  }),
  reply: (text) => message([{ type: 'text', text }], 'end_turn'),
  stream: {
    opening: [
      { type: 'message_start', message: message([], null) },
      { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
    ],
    piece: (text) => ({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text } }),
    closing: () => [
      { type: 'content_block_stop', index: 0 },
      { type: 'message_delta', delta: { stop_reason: 'end_turn', stop_sequence: null }, usage: { output_tokens: 10 } },
      { type: 'message_stop' },
    ],
  },
};

const generated = (text, finishReason, tokens = 10) => ({
  candidates: [{ content: { parts: [{ text }], role: 'model' }, finishReason, index: 0 }],
  usageMetadata: { promptTokenCount: 10, candidatesTokenCount: tokens, totalTokenCount: 10 + tokens },
  modelVersion: 'm',
  responseId: 'kL9aaN3xK8bWz7IPq4eC2Ao',
});

const gemini = {
  type: 'gemini',
  path: (model, stream) => `/v1/models/${model}:${stream ? 'streamGenerateContent?alt=sse' : 'generateContent'}`,
  request: ({ history, tools }) => ({
    systemInstruction: systemOf(history) && { parts: [{ text: systemOf(history) }] },
    contents: written(history, ({ user, assistant, call, result }) => {
      if (!call) return { role: user ? 'user' : 'model', parts: [{ text: user ?? assistant }] };
      const { id, name, args } = call;
      return result
        ? { role: 'user', parts: [{ functionResponse: { id, name, response: { output: result } } }] }
        : { role: 'model', parts: [{ functionCall: { id, name, args } }] };
    }),
    tools: [{ functionDeclarations: tools.map(({ schema, ...tool }) => ({ ...tool, parametersJsonSchema: schema })) }],
  }),
  reply: (text) => generated(text, 'STOP'),
  stream: {
    opening: [],
    piece: (text, number) => generated(text, undefined, number),
    closing: () => [generated('', 'STOP')],
  },
};

export const APIS = { chat, responses, messages, gemini };

/** A client's API and its provider's: each with itself, and each with one other. */
export const PAIRS = [
  ...Object.keys(APIS).map((api) => [api, api]),
  ...Object.keys(APIS).map((api) => [api, api === 'chat' ? 'messages' : 'chat']),
];

export const pairName = (client, provider) => (client === provider ? client : `${client}-to-${provider}`);
