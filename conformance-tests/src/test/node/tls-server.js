// An HTTP service, a model provider and an MCP server behind Node's TLS, which counts its handshakes.
// Usage: node tls-server.js CERTIFICATE KEY h2|http/1.1. It prints the URL of a plain port that reports and controls.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { McpServer, createMcpHandler } from '@modelcontextprotocol/server';

const [certificate, key, protocol] = process.argv.slice(2);
const seen = { handshakes: 0, resumed: 0, open: 0, versions: [], ran: [], waiting: 0, cancelled: 0, streamed: 0 };
const sockets = new Set();
const sessions = new Set();
const meeting = [];

const mcp = createMcpHandler(() => {
  const server = new McpServer({ name: 'remote', version: '1' });
  server.registerTool('greet', {}, () => ({ content: [{ type: 'text', text: 'hello' }] }));
  return server;
});

const chunk = (delta, reason = null) =>
  `data: ${JSON.stringify({ id: 'c', model: 'm', choices: [{ index: 0, delta, finish_reason: reason }] })}\n\n`;

function* words(count) {
  for (let i = 0; i < count; i++) {
    const event = chunk({ content: 'x'.repeat(1000) });
    seen.streamed += event.length;
    yield event;
  }
  yield chunk({}, 'stop') + 'data: [DONE]\n\n';
}

const routes = {
  '/echo': ({ tag }, response) => response.end(tag),
  '/meet'({ tag, size }, response) {
    if (meeting.push(() => response.end(tag)) >= size) meeting.splice(0).forEach((answer) => answer());
  },
  '/hang'(_, response) {
    seen.waiting++;
    response.on('close', () => seen.cancelled++);
  },
  '/crash': () => sockets.forEach((socket) => socket.destroy()),
  '/v1/chat/completions'({ messages }, response) {
    response.setHeader('content-type', 'text/event-stream');
    return pipeline(words(Number(messages[0].content)), response);
  },
  async '/mcp'(body, response, request) {
    const headers = Object.entries(request.headers).filter(([name]) => !name.startsWith(':'));
    const answer = await mcp.fetch(
      new Request('http://127.0.0.1/mcp', { method: 'POST', headers, body: JSON.stringify(body) }),
    );
    response.writeHead(answer.status, Object.fromEntries(answer.headers));
    await pipeline(answer.body ? Readable.fromWeb(answer.body) : [], response);
  },
};

async function serve(request, response) {
  if (!seen.versions.includes(request.httpVersion)) seen.versions.push(request.httpVersion);
  try {
    const body = JSON.parse(await text(request));
    if (body.tag) seen.ran.push(body.tag);
    await routes[request.url](body, response, request);
  } catch {
    response.destroy();
  }
}

const identity = { cert: fs.readFileSync(certificate), key: fs.readFileSync(key) };
const server =
  protocol === 'h2'
    ? http2.createSecureServer({ ...identity, allowHTTP1: true, settings: { maxConcurrentStreams: 10 } }, serve)
    : https.createServer({ ...identity, keepAliveTimeout: 0 }, serve);
server.on('session', (session) => sessions.add(session));
server.on('secureConnection', (socket) => {
  seen.handshakes++;
  seen.resumed += socket.isSessionReused() ? 1 : 0;
  seen.open++;
  sockets.add(socket.on('close', () => seen.open--));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const control = http.createServer((request, response) => {
  if (request.url === '/close' && protocol === 'h2') sessions.forEach((session) => session.close());
  else if (request.url === '/close') server.closeIdleConnections();
  response.end(JSON.stringify({ ...seen, port: server.address().port }));
});
control.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${control.address().port}`));
