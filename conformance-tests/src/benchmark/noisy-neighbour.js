// One key sends the costliest input of each route in turn, while another makes small calls. See docs/reliability.md.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import { open, percentile, send } from './client.js';
import { echoSource, provider, toolbridge } from './contenders.js';
import { COSTLY_INPUTS } from './costly-inputs.js';
import { eventually, here, withServer } from './processes.js';

const TOOLS = 5000;
const MAX_BODY_BYTES = 32 * 1024 * 1024;
const SMALL_CALLS_PER_SECOND = 100;
const NOISY = { Authorization: 'Bearer noisy-neighbour-dummy-key' };
const QUIET_KEY = 'quiet-neighbour-dummy-key';

/** How the bridge says, in any format, that something did not fit. */
const REFUSAL = /has memory for|share of memory|short of memory/;
const START_OF_ANSWER = 1000;

/** Each sender gives the start of the answer. */
async function overHttp(url, body, headers) {
  const response = await open(url, body, { ...headers, ...NOISY });
  let start = '';
  for await (const piece of response) start += start.length < START_OF_ANSWER ? piece : '';
  if (response.statusCode !== 200 && !REFUSAL.test(start)) throw new Error(`${url}: ${response.statusCode} ${start}`);
  return start;
}

async function overSse(url, body) {
  const stream = await open(url, undefined, NOISY);
  try {
    const [endpoint] = await once(stream, 'data');
    const answer = once(stream, 'data');
    answer.catch(() => {});
    const posted = await open(new URL(endpoint.match(/data: (\S+)/)[1], url), body, NOISY);
    return String(posted.statusCode === 202 ? (posted.resume(), await answer) : await posted.toArray());
  } finally {
    stream.destroy();
  }
}

async function overWebSocket(url, body) {
  const upgrade = { Connection: 'Upgrade', Upgrade: 'websocket', 'Sec-WebSocket-Version': 13 };
  const headers = { ...NOISY, ...upgrade, 'Sec-WebSocket-Key': Buffer.alloc(16).toString('base64') };
  const [, socket] = await once(http.get(url, { headers }), 'upgrade');
  // One text frame with a 64-bit length and a mask of zeros, which leaves the payload as it is.
  const head = Buffer.from([0x81, 0xff, ...Array(12).fill(0)]);
  head.writeBigUInt64BE(BigInt(Buffer.byteLength(body)), 2);
  socket.write(head);
  socket.write(body);
  try {
    return String(await once(socket, 'data'));
  } finally {
    socket.destroy();
  }
}

/** Whether the bridge served it. One that it refuses while it is still being sent may only show as a closed connection. */
async function served(bridge, [path, body, headers]) {
  const sender = { '/sse': overSse, '/ws': overWebSocket }[path] ?? overHttp;
  try {
    return !REFUSAL.test(await sender(bridge.url + path, body, headers));
  } catch (failure) {
    if (failure.code === 'EPIPE' || failure.code === 'ECONNRESET') return false;
    throw failure;
  }
}

/** Comes down from the limit of a body to the largest size that is served, and then repeats that for `seconds`. */
async function sendCostliest(bridge, input, seconds) {
  let size = MAX_BODY_BYTES;
  let requests = 0;
  while (!(await served(bridge, input(size, requests++)))) {
    size = Math.floor(size * 0.8);
    if (input.fixed || size < 10_000) throw new Error('The bridge refused the input at every size');
  }
  // Built once, since that takes this process as long as reading it takes the bridge.
  const largest = input(size, 0);
  if (typeof largest[1] === 'object') largest[1] = JSON.stringify(largest[1]);
  for (const end = performance.now() + seconds * 1000; performance.now() < end; requests++) {
    await served(bridge, input.fixed ? input(size, requests) : largest);
  }
  return { requests, mb: input.fixed ? '' : (size / 1e6).toFixed(1) };
}

function figures(calls) {
  const times = (stream) => calls.filter((call) => call.stream === stream).map((call) => call.ms);
  const failed = calls.filter((call) => call.failure !== undefined);
  if (failed.length) console.log(`  a small call failed: ${failed[0].failure}`);
  return {
    calls: calls.length,
    failed: failed.length,
    p99Ms: percentile(times('sequential'), 0.99),
    pacedP99Ms: percentile(times('paced'), 0.99),
    maxMs: percentile(times('paced'), 1),
  };
}

const row = (name, ...cells) => console.log(name.padEnd(36) + cells.map((cell) => String(cell).padStart(12)).join(''));

async function measure(bridge, timing) {
  await eventually(() => send(`${bridge.url}/ready`));
  const quiet = fork(here('quiet-caller.js'), [bridge.url, QUIET_KEY, SMALL_CALLS_PER_SECOND]);
  const smallCalls = async () => (quiet.send('report'), (await once(quiet, 'message'))[0]);
  try {
    await pause(timing.warmUp * 1000);
    await smallCalls();
    const all = [];
    row('', 'served, MB', 'requests', 'failed', 'p99, ms', 'paced p99', 'max, ms');
    for (const [name, input] of Object.entries(COSTLY_INPUTS)) {
      const { requests, mb } = await sendCostliest(bridge, input, timing.run);
      const calls = await smallCalls();
      const { failed, p99Ms, pacedP99Ms, maxMs } = figures(calls);
      row(name, mb, requests, failed, p99Ms.toFixed(0), pacedP99Ms.toFixed(0), maxMs.toFixed(0));
      all.push(...calls);
    }
    return figures(all);
  } finally {
    quiet.disconnect();
  }
}

export const NOISY_NEIGHBOUR = {
  'noisy-neighbour': (timing) =>
    withServer(provider, (model) => {
      const config = {
        // A source each, so that it is the bridge that is measured, and not a child that is busy with large input.
        mcpServers: { ...echoSource(TOOLS).mcpServers, quiet: { ...echoSource().mcpServers.echo, prefix: 'quiet' } },
        keys: { noisy: { key: NOISY.Authorization.slice('Bearer '.length) }, quiet: { key: QUIET_KEY } },
        providers: { local: { type: 'openai', baseUrl: `${model.url}/v1` } },
      };
      const flags = `-Xmx256m ${process.env.TOOLBRIDGE_JAVA_OPTS ?? ''}`;
      return withServer(toolbridge(config, flags), (bridge) => measure(bridge, timing));
    }),
};
