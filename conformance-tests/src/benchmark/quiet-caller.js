// The key that makes small calls, in a process of its own so that building the other key's input does not delay it.
// One stream of calls is `sequential`, as an agent's are. The other is `paced`: its calls leave at a fixed rate and are
// timed from when they were due, so a stall counts once for every call that it holds up.
import { setTimeout as pause } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { send, stateless, toolCall } from './client.js';

const [url, key, perSecond] = parseArgs({ allowPositionals: true }).positionals;
const gapMs = 1000 / Number(perSecond);
const authorization = { Authorization: `Bearer ${key}` };

const ROUTES = [
  (text) => ['/v1/tools/quiet__echo', { text }, {}],
  (text) => ['/mcp', ...stateless(toolCall(1, { text }, 'quiet__echo'))],
  (text) => [
    '/v1/tool-calls',
    { id: 'c', type: 'function', function: { name: 'quiet__echo', arguments: `{"text":"${text}"}` } },
  ],
];

let calls = [];
let sent = 0;
const start = performance.now();

async function call(stream, number, due) {
  const [route, body, headers] = ROUTES[number % ROUTES.length](`call-${number}.`);
  const failure = await send(url + route, body, { ...headers, ...authorization }).then(
    ({ text }) => (text.includes(`call-${number}.`) ? undefined : text),
    (error) => error.message,
  );
  return { stream, ms: performance.now() - due, failure };
}

setInterval(() => {
  while (start + sent * gapMs <= performance.now()) calls.push(call('paced', sent, start + sent++ * gapMs));
}, 1);

// Each message asks for the calls since the last one.
process.on('message', async () => {
  const reported = calls;
  calls = [];
  process.send(await Promise.all(reported));
});
process.on('disconnect', () => process.exit());

for (let number = 0; ; number++) {
  calls.push(call('sequential', number, performance.now()));
  await calls.at(-1);
  await pause(gapMs);
}
