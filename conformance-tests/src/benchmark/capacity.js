// Start-up, many things at once, and how costs grow with the size of the work.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { CHAT, chatBridge } from './chat.js';
import { open, openSession, percentile, send, stateless, toolCall } from './client.js';
import { PEERS, echoSource, provider, toolbridge } from './contenders.js';
import { withServer } from './processes.js';
import { inSession } from './throughput.js';

const AT_ONCE = 15_000;
const WAVE = 500;

async function medianOf(times, measure) {
  const figures = [];
  while (figures.length < times) figures.push(await measure());
  return percentile(figures, 0.5);
}

async function millis(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The histogram follows a full collection. */
const liveHeapMb = (server) =>
  Number(
    String(execFileSync('jcmd', [server.pid, 'GC.class_histogram'], { maxBuffer: 1 << 26 })).match(
      /Total +\d+ +(\d+)/,
    )[1],
  ) /
  2 ** 20;

/** From the start of the process to the answer to a first call. */
const start = (command) => async () => ({
  ms: await medianOf(7, () =>
    withServer(command, (server) => openSession(server).then(() => performance.now() - server.startedAt)),
  ),
});

/** `begin` opens one request; `finish` must then see it answered. */
const atOnce = (begin, finish) => () =>
  withServer(toolbridge(echoSource(), '-Xmx512m'), async (server) => {
    await openSession(server);
    const opening = [];
    while (opening.length < AT_ONCE) {
      opening.push(begin(server, opening.length));
      // In waves that fit the listen queue.
      if (opening.length % WAVE === 0) await pause(200);
    }
    const opened = await Promise.all(opening);
    const figures = { count: opened.length, liveHeapMb: liveHeapMb(server), memoryMb: server.residentMb() };
    await finish(server, opened);
    opened.forEach((response) => response.destroy());
    return figures;
  });

async function expectText(response, text) {
  let received = '';
  for await (const piece of response) {
    if ((received += piece).includes(`"text":"${text}"`)) return;
  }
  assert.fail(`call ${text} got: ${received}`);
}

const meet = (server, index) =>
  open(`${server.url}/mcp`, ...stateless(toolCall(1, { text: String(index), size: AT_ONCE + 1 }, 'meet')));

const slowCalls = atOnce(meet, async (server, waiting) => {
  await expectText(await meet(server, AT_ONCE), AT_ONCE);
  await Promise.all(waiting.map(expectText));
});

const openStreams = atOnce(
  (server) => open(`${server.url}/sse`),
  async (server, streams) => {
    for (const [index, stream] of streams.entries()) {
      const [greeting] = await once(stream, 'data');
      const answered = expectText(stream.pause(), index);
      await send(server.url + greeting.match(/data: (\S+)/)[1], toolCall(1, { text: String(index) }));
      await answered;
    }
  },
);

const tools = (count) => async (timing) => ({
  ...(await withServer(toolbridge(echoSource(count)), async (server) => {
    await openSession(server);
    const listed = JSON.parse((await send(`${server.url}/v1/tools?dialect=openai-strict`)).text);
    assert.equal(listed.tools.length, count + 2);
    return { ms: performance.now() - server.startedAt, liveHeapMb: liveHeapMb(server) };
  })),
  cpuMicros: (await inSession(toolbridge(echoSource(count)), timing)).cpuMicros,
});

async function repeated(server, request) {
  await medianOf(100, request);
  return { ms: await medianOf(21, () => millis(request)), peakMb: server.peakMb() };
}

const payload = (bytes) => () =>
  withServer(toolbridge(echoSource()), async (server) => {
    const headers = await openSession(server);
    const text = 'x'.repeat(bytes);
    const body = JSON.stringify(toolCall(1, { text }));
    return repeated(server, async () =>
      assert.ok(JSON.parse((await send(`${server.url}/mcp`, body, headers)).text).result.content[0].text === text),
    );
  });

const history = (turns) => () =>
  withServer(provider, (behind) =>
    withServer(chatBridge(behind), async (server) => {
      await openSession(server);
      const turn = (_, i) => [
        { role: 'user', content: `Question ${i}` },
        {
          role: 'assistant',
          tool_calls: [{ id: `call_${i}`, type: 'function', function: { name: 'echo', arguments: '{"text":"a"}' } }],
        },
        { role: 'tool', tool_call_id: `call_${i}`, content: 'a'.repeat(200) },
        { role: 'assistant', content: `Answer ${i}` },
      ];
      const messages = [...Array.from({ length: turns }, turn).flat(), { role: 'user', content: 'And now?' }];
      const body = JSON.stringify({ model: 'count', messages });
      return repeated(server, async () =>
        assert.equal(
          JSON.parse((await send(server.url + CHAT, body)).text).choices[0].message.content,
          String(messages.length),
        ),
      );
    }),
  );

export const CAPACITY = {
  ...Object.fromEntries(Object.entries(PEERS).map(([name, command]) => [`start-${name}`, start(command)])),
  start: start(toolbridge(echoSource())),
  'slow-calls': slowCalls,
  'open-streams': openStreams,
  'tools-500': tools(500),
  'tools-5000': tools(5000),
  'payload-1mb': payload(1e6),
  'payload-10mb': payload(1e7),
  'history-400': history(100),
  'history-4000': history(1000),
};
