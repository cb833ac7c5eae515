// Has the official SDK of each model API hold a conversation, whole and streamed, while a person answers its questions.
// Prints what the model said, a line for each. Usage: node model-clients.js BRIDGE_URL
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import OpenAI from 'openai';

const bridge = process.argv[2].replace(/\/$/, '');
const apiKey = 'ann';
const model = 'openai';
const headers = { 'X-Toolbridge-Questions': 'wait' };
const messages = [{ role: 'user', content: 'Go.' }];

const openai = new OpenAI({ apiKey, baseURL: `${bridge}/v1`, defaultHeaders: headers, maxRetries: 0 });
const anthropic = new Anthropic({ apiKey, baseURL: bridge, defaultHeaders: headers, maxRetries: 0 });
const google = new GoogleGenAI({ apiKey, httpOptions: { baseUrl: bridge, headers } });

async function inbox(path, body) {
  const response = await fetch(`${bridge}/v1/questions${path}`, {
    headers: { 'x-api-key': apiKey, 'Content-Type': 'application/json' },
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
  });
  assert.equal(response.status, 200);
  return response.json();
}

async function answerInTurn(kinds) {
  for (const kind of kinds) {
    let question;
    while (!(question = (await inbox('')).questions[0])) await setTimeout(10);
    assert.equal(question.kind, kind);
    await inbox(`/${question.id}`, { action: 'accept', content: { name: 'Ann' } });
  }
}

async function hold(conversation, kinds = ['approval', 'form']) {
  const [said] = await Promise.all([conversation(), answerInTurn(kinds)]);
  console.log(JSON.stringify(said));
}

await hold(async () => (await openai.chat.completions.create({ model, messages })).choices[0].message.content);
await hold(() => openai.chat.completions.stream({ model, messages }).finalContent());
await hold(async () => (await openai.responses.create({ model, input: 'Go.' })).output_text);
await hold(async () => (await openai.responses.stream({ model, input: 'Go.' }).finalResponse()).output_text);
await hold(async () => (await anthropic.messages.create({ model, messages, max_tokens: 999 })).content);
await hold(() => anthropic.messages.stream({ model, messages, max_tokens: 999 }).finalText());
await hold(async () => (await google.models.generateContent({ model, contents: 'Go.' })).text);
await hold(async () => {
  const chunks = await Array.fromAsync(await google.models.generateContentStream({ model, contents: 'Go.' }));
  return chunks.map((chunk) => chunk.text ?? '').join('');
});
await hold(async () => {
  const tools = [{ type: 'mcp', server_label: 'all', server_url: `${bridge}/mcp`, require_approval: 'never' }];
  const asked = await openai.responses.create({ model, tools, input: 'Go.' });
  const { id } = asked.output.find((item) => item.type === 'mcp_approval_request');
  const input = [{ type: 'mcp_approval_response', approval_request_id: id, approve: true }];
  return (await openai.responses.create({ model, tools, input, previous_response_id: asked.id })).output_text;
}, ['form']);
