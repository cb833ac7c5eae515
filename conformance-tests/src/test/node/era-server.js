// A server of exactly one era, built with that era's official SDK. Usage: node era-server.js old|new stdio|http
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { McpServer as OldServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { McpServer as NewServer, createMcpHandler, inputRequired } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { z } from 'zod';

const [era, transport] = process.argv.slice(2);
const say = (text) => ({ content: [{ type: 'text', text }] });
const form = { message: 'Your name?', requestedSchema: { type: 'object', properties: { name: { type: 'string' } } } };
const prompt = { messages: [{ role: 'user', content: { type: 'text', text: 'A colour?' } }], maxTokens: 10 };

const questions = {
  elicit: {
    old: (server) => server.elicitInput(form),
    new: () => inputRequired.elicit(form),
    report: (answer) => answer.content.name,
  },
  sample: {
    old: (server) => server.createMessage(prompt),
    new: () => inputRequired.createMessage(prompt),
    report: (answer) => answer.content.text,
  },
  roots: {
    old: (server) => server.listRoots(),
    new: () => inputRequired.listRoots(),
    report: (answer) => answer.roots[0].uri,
  },
};

function oldServer() {
  const server = new OldServer({ name: 'old', version: '1' });
  server.registerTool('add', { inputSchema: { a: z.number(), b: z.number() } }, ({ a, b }) => say(String(a + b)));
  for (const [name, question] of Object.entries(questions)) {
    server.registerTool(name, {}, async () => say(question.report(await question.old(server.server))));
  }
  return server;
}

function newServer() {
  const server = new NewServer({ name: 'new', version: '1' });
  server.registerTool('add', { inputSchema: z.object({ a: z.number(), b: z.number() }) }, ({ a, b }) =>
    say(String(a + b)),
  );
  for (const [name, question] of Object.entries(questions)) {
    server.registerTool(name, { inputSchema: z.object({}) }, (_, context) => {
      const answer = context.mcpReq.inputResponses?.only;
      return answer ? say(question.report(answer)) : inputRequired({ inputRequests: { only: question.new() } });
    });
  }
  return server;
}

const sessions = new Map();

async function serveOld(request, response) {
  let session = sessions.get(request.headers['mcp-session-id']);
  if (!session) {
    session = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => sessions.set(id, session),
    });
    await oldServer().connect(session);
  }
  await session.handleRequest(request, response);
}

const handler = createMcpHandler(newServer, { legacy: 'reject' });

async function serveNew(request, response) {
  const { method, headers, url } = request;
  const body = method === 'POST' ? Readable.toWeb(request) : undefined;
  const answer = await handler.fetch(new Request(`http://127.0.0.1${url}`, { method, headers, body, duplex: 'half' }));
  response.writeHead(answer.status, Object.fromEntries(answer.headers));
  await pipeline(answer.body ?? [], response).catch(() => response.destroy());
}

if (transport === 'http') {
  const server = createServer(era === 'old' ? serveOld : serveNew);
  server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/mcp`));
} else if (era === 'old') {
  await oldServer().connect(new StdioServerTransport());
} else {
  serveStdio(newServer, { legacy: 'reject' });
}
