// A stand-in provider. The model's name says how it behaves: `stream` sends numbered chunks at a steady pace, in any API.
// In Chat Completions, `tool` thinks and then calls `echo` once, `rounds-N` calls it N times, and `count` counts the messages.
import http from 'node:http';
import { APIS, chatCompletion } from './apis.js';
import { CHUNKS, CHUNK_GAP_MS, THINK_MS } from './pace.js';

function stream(response, { opening, piece, closing }) {
  const framed = (event) =>
    `${event.type ? `event: ${event.type}\n` : ''}data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`;
  response.writeHead(200, { 'Content-Type': 'text/event-stream' });
  response.write(opening.map(framed).join(''));
  const texts = [];
  const timer = setInterval(() => {
    texts.push(`${texts.length}@${process.hrtime.bigint()} `);
    response.write(framed(piece(texts.at(-1), texts.length)));
    if (texts.length < CHUNKS) return;
    clearInterval(timer);
    response.end(closing(texts.join('')).map(framed).join(''));
  }, CHUNK_GAP_MS);
}

function reply(response, message) {
  response.setHeader('Content-Type', 'application/json');
  response.end(JSON.stringify(chatCompletion(message)));
}

const echo = (id, text) => ({
  tool_calls: [{ id, type: 'function', function: { name: 'echo', arguments: JSON.stringify({ text }) } }],
});

function think(response, last) {
  setTimeout(
    reply,
    THINK_MS,
    response,
    last.role === 'tool' ? { content: last.content } : echo('call_1', last.content),
  );
}

function callUntil(response, rounds, messages) {
  const results = messages.filter(({ role, content }) => role === 'tool' && content.startsWith('round ')).length;
  reply(response, results < rounds ? echo(`call_${results}`, `round ${results}`) : { content: `${results} results` });
}

const server = http.createServer((request, response) => {
  const pieces = [];
  request.on('data', (piece) => pieces.push(piece));
  request.on('end', () => {
    const { model, messages } = JSON.parse(Buffer.concat(pieces));
    const streaming = Object.values(APIS).find((api) => api.path('stream', true) === request.url);
    if (model === 'stream' || model === undefined) stream(response, streaming.stream);
    else if (model.startsWith('rounds-')) callUntil(response, Number(model.split('-')[1]), messages);
    else if (model === 'tool') think(response, messages.at(-1));
    else reply(response, { content: String(messages.length) });
  });
});
server.keepAliveTimeout = 0;
server.listen({ port: Number(process.argv[2]), host: '127.0.0.1', backlog: 4096 });
