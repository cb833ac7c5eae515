// A host built with an official SDK, which makes calls and prints their results as one JSON list.
// Usage: node official-host.js '{"era": "old", "transport": "http", "target": URL or command line, "calls": [...]}'
import * as newSdk from '@modelcontextprotocol/client';
import * as newStdio from '@modelcontextprotocol/client/stdio';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { WebSocketClientTransport } from '@modelcontextprotocol/sdk/client/websocket.js';
import * as types from '@modelcontextprotocol/sdk/types.js';

const { era, transport, target, calls, root = 'file:///home/host' } = JSON.parse(process.argv[2]);
const isNew = era === 'new';
const child = () => ({ command: target[0], args: target.slice(1) });
const transports = {
  http: () => new (isNew ? newSdk.StreamableHTTPClientTransport : StreamableHTTPClientTransport)(new URL(target)),
  stdio: () => new (isNew ? newStdio.StdioClientTransport : StdioClientTransport)(child()),
  sse: () => new SSEClientTransport(new URL(target)),
  ws: () => new WebSocketClientTransport(new URL(target)),
};

const info = { name: `${era}-host`, version: '1' };
const capabilities = { elicitation: {}, sampling: {}, roots: {} };
const host = isNew
  ? new newSdk.Client(info, { capabilities, versionNegotiation: { mode: { pin: '2026-07-28' } } })
  : new Client(info, { capabilities });
const answer = (method, schema, result) => host.setRequestHandler(isNew ? method : schema, () => result);
answer('elicitation/create', types.ElicitRequestSchema, { action: 'accept', content: { name: 'typed name' } });
answer('sampling/createMessage', types.CreateMessageRequestSchema, {
  role: 'assistant',
  model: 'none',
  content: { type: 'text', text: 'sampled colour' },
});
answer('roots/list', types.ListRootsRequestSchema, { roots: [{ uri: root }] });

async function callAsTask(call) {
  for await (const { type, result, error } of host.experimental.tasks.callToolStream(call)) {
    if (type === 'error') throw error;
    if (type === 'result') return result;
  }
}

await host.connect(transports[transport]());
await host.listTools();
const results = [];
for (const { asTask, ...call } of calls) results.push(await (asTask ? callAsTask(call) : host.callTool(call)));
console.log(JSON.stringify(results));
await host.close();
