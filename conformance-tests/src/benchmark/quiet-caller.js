// The key that makes small calls, in a process of its own so that building the other key's input does not delay it.
// Calls leave at a fixed rate and are timed from when they were due, so a stall counts for every call that it holds up.
import { parseArgs } from 'node:util';
import { send, stateless, toolCall } from './client.js';

const [url, key, perSecond] = parseArgs({ allowPositionals: true }).positionals;
const gapMs = 1000 / Number(perSecond);
const authorization = { Authorization: `Bearer ${key}` };

const ROUTES = [
  (text) => ['/v1/tools/echo', { text }, {}],
  (text) => ['/mcp', ...stateless(toolCall(1, { text }))],
  (text) => [
    '/v1/tool-calls',
    { id: 'c', type: 'function', function: { name: 'echo', arguments: `{"text":"${text}"}` } },
  ],
];

let calls = [];
let sent = 0;
const start = performance.now();

async function call(number) {
  const due = start + number * gapMs;
  const [route, body, headers] = ROUTES[number % ROUTES.length](`call-${number}.`);
  const failure = await send(url + route, body, { ...headers, ...authorization }).then(
    ({ text }) => (text.includes(`call-${number}.`) ? undefined : text),
    (error) => error.message,
  );
  return { ms: performance.now() - due, failure };
}

setInterval(() => {
  while (start + sent * gapMs <= performance.now()) calls.push(call(sent++));
}, 1);

// Each message asks for the calls since the last one.
process.on('message', async () => {
  const reported = calls;
  calls = [];
  process.send(await Promise.all(reported));
});
process.on('disconnect', () => process.exit());
