// Chat through a stand-in provider: the cost of a streamed chunk and of a tool round, and the delay added to a conversation.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { APIS, PAIRS, pairName } from './apis.js';
import { agentHistory, agentTools } from './agent.js';
import { open, openSession, percentile, send } from './client.js';
import { echoSource, nginxForwarding, provider, toolbridge } from './contenders.js';
import { CHUNKS, CHUNK_GAP_MS, THINK_MS } from './pace.js';
import { withServer } from './processes.js';

export const CHAT = APIS.chat.path();
const STREAMS = 200;
const CONVERSATIONS = 500;
const ROUNDS = 6;

export const chatBridge = (behind, api = APIS.chat) =>
  toolbridge({ ...echoSource(), providers: { local: { type: api.type, baseUrl: `${behind.url}/v1` } } });

/** Has `count` clients, whose starts are spread over `spreadMs`, each repeat `work` for `seconds`. */
function crowd(count, spreadMs, seconds, work) {
  const end = performance.now() + seconds * 1000;
  const client = async (_, index) => {
    await pause((index * spreadMs) / count);
    while (performance.now() < end) await work(index);
  };
  return Promise.all(Array.from({ length: count }, client));
}

async function readStream(server, api, delays) {
  const request = api.request({ model: 'stream', stream: true, history: [{ user: 'go' }], tools: agentTools(1) });
  const response = await open(server.url + api.path('stream', true), request);
  const numbers = [];
  let unread = '';
  response.on('data', (piece) => {
    const events = (unread + piece).split('\n\n');
    unread = events.pop();
    for (const [, number, sentAt] of events.map((event) => event.match(/":"(\d+)@(\d+) "/)).filter(Boolean)) {
      numbers.push(Number(number));
      delays.push(Number(process.hrtime.bigint() - BigInt(sentAt)) / 1e6);
    }
  });
  await once(response, 'end');
  assert.deepEqual(numbers, [...Array(CHUNKS).keys()]);
}

const streams = (commandFor, api) => (timing) =>
  withServer(provider, (behind) =>
    withServer(commandFor(behind), async (server) => {
      await crowd(STREAMS, CHUNK_GAP_MS * 10, timing.warmUp, () => readStream(server, api, []));
      const delays = [];
      const before = server.cpuMicros();
      await crowd(STREAMS, CHUNK_GAP_MS * 10, timing.run * 2, () => readStream(server, api, delays));
      return {
        cpuMicros: (server.cpuMicros() - before) / delays.length,
        p50Ms: percentile(delays, 0.5),
        p99Ms: percentile(delays, 0.99),
      };
    }),
  );

/** What a conversation takes beyond the provider's thinking, which includes the client's and the provider's own work. */
const conversations = (timing) =>
  withServer(provider, (behind) =>
    withServer(chatBridge(behind), async (server) => {
      await openSession(server);
      const measuredFrom = performance.now() + timing.warmUp * 1000;
      const added = [];
      await crowd(CONVERSATIONS, 2 * THINK_MS, timing.warmUp + 3 * timing.run, async (index) => {
        const start = performance.now();
        const content = `${index} at ${start}`;
        const answer = await send(server.url + CHAT, { model: 'tool', messages: [{ role: 'user', content }] });
        assert.equal(JSON.parse(answer.text).choices[0].message.content, content);
        if (start > measuredFrom) added.push(performance.now() - start - 2 * THINK_MS);
      });
      return { conversations: added.length, p50Ms: percentile(added, 0.5), p99Ms: percentile(added, 0.99) };
    }),
  );

/** What each round after the first costs: conversations with many of them, less as many with none. */
const toolRounds = (messages, api) => (timing) =>
  withServer(provider, (behind) =>
    withServer(chatBridge(behind), async (server) => {
      await openSession(server);
      async function cpuForEach(rounds, seconds) {
        const model = `rounds-${rounds}`;
        const body = JSON.stringify(api.request({ model, history: agentHistory(messages), tools: agentTools(20) }));
        const before = server.cpuMicros();
        let count = 0;
        await crowd(8, 0, seconds, async () => {
          assert.match((await send(server.url + api.path(model), body)).text, new RegExp(`"${rounds} results"`));
          count++;
        });
        return (server.cpuMicros() - before) / count;
      }
      await cpuForEach(0, timing.warmUp);
      await cpuForEach(ROUNDS, timing.warmUp);
      const [first, all] = [await cpuForEach(0, timing.run), await cpuForEach(ROUNDS, timing.run)];
      return { firstCpuMicros: first, laterCpuMicros: (all - first) / ROUNDS };
    }),
  );

export const CHAT_WORK = {
  'chunks-nginx': streams((behind) => nginxForwarding(behind.port, 'off'), APIS.chat),
  ...Object.fromEntries(
    PAIRS.map(([client, behindIt]) => [
      `chunks-${pairName(client, behindIt)}`,
      streams((behind) => chatBridge(behind, APIS[behindIt]), APIS[client]),
    ]),
  ),
  rounds: toolRounds(600, APIS.chat),
  'rounds-translated': toolRounds(600, APIS.messages),
  conversations,
};
