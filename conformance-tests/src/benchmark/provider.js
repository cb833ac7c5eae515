// A stand-in for an OpenAI-compatible provider. The model's name says how it behaves:
// `stream` sends numbered chunks at a steady pace, `tool` thinks and then calls `echo` once, `count` counts the messages.
import http from 'node:http';
import { CHUNKS, CHUNK_GAP_MS, THINK_MS } from './pace.js';

const usage = { prompt_tokens: 10, completion_tokens: 10, total_tokens: 20 };
const envelope = (object, choice) => ({
  id: 'chatcmpl-1',
  object,
  created: 1,
  model: 'm',
  choices: [{ index: 0, ...choice }],
});

function stream(response) {
  const send = (choice) => response.write(`data: ${JSON.stringify(envelope('chat.completion.chunk', choice))}\n\n`);
  response.writeHead(200, { 'Content-Type': 'text/event-stream' });
  let sent = 0;
  const timer = setInterval(() => {
    send({ delta: { content: `${sent}@${process.hrtime.bigint()} ` }, finish_reason: null });
    if (++sent < CHUNKS) return;
    clearInterval(timer);
    send({ delta: {}, finish_reason: 'stop' });
    response.end('data: [DONE]\n\n');
  }, CHUNK_GAP_MS);
}

function reply(response, message) {
  const choice = {
    message: { role: 'assistant', content: null, ...message },
    finish_reason: message.tool_calls ? 'tool_calls' : 'stop',
  };
  response.setHeader('Content-Type', 'application/json');
  response.end(JSON.stringify({ ...envelope('chat.completion', choice), usage }));
}

function think(response, last) {
  const call = {
    id: 'call_1',
    type: 'function',
    function: { name: 'echo', arguments: JSON.stringify({ text: last.content }) },
  };
  setTimeout(reply, THINK_MS, response, last.role === 'tool' ? { content: last.content } : { tool_calls: [call] });
}

const server = http.createServer((request, response) => {
  const pieces = [];
  request.on('data', (piece) => pieces.push(piece));
  request.on('end', () => {
    const { model, messages } = JSON.parse(Buffer.concat(pieces));
    if (model === 'stream') stream(response);
    else if (model === 'tool') think(response, messages.at(-1));
    else reply(response, { content: String(messages.length) });
  });
});
server.keepAliveTimeout = 0;
server.listen({ port: Number(process.argv[2]), host: '127.0.0.1', backlog: 4096 });
