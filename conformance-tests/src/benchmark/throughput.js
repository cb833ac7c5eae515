// Small calls under wrk: calls a second, CPU per call, p99 and memory.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { HEADERS, openSession, percentile, stateless, toolCall } from './client.js';
import { PEERS, echoSource, nginxAnswering, nginxForwarding, toolbridge } from './contenders.js';
import { here, withServer } from './processes.js';

const CONNECTIONS = 32;
const CALL = toolCall('#', { text: '#' });
const STATIC_ANSWER = '{"jsonrpc":"2.0","id":100000000,"result":{"content":[{"type":"text","text":"100000000"}]}}';
// The id and the text, in either order.
const MCP_ANSWER = '[dt]":"?(%d+).-[dt]":"?(%d+)';

const template = (body) => JSON.stringify(body).replace('"id":"#"', '"id":#');

async function wrk(url, body, headers, pattern, seconds) {
  const lines = Object.entries({ ...HEADERS, ...headers }).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const options = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout=10s', '-s', here('calls.lua'), ...lines];
  const { stdout } = await promisify(execFile)('wrk', [...options, url, '--', body, pattern]);
  const run = JSON.parse(stdout.trim().split('\n').at(-1));
  assert.ok(
    run.calls > 0 && run.failed === 0,
    `${run.failed} of ${run.calls} answers from ${url} were wrong or missing`,
  );
  return run;
}

/** The median run of three, after a warm-up. */
async function measure(server, path, body, headers, pattern, timing) {
  const load = (seconds) => wrk(server.url + path, body, headers, pattern, seconds);
  await load(timing.warmUp);
  const runs = [];
  while (runs.length < 3) {
    const before = server.cpuMicros();
    const { calls, seconds, p99Ms } = await load(timing.run);
    runs.push({ perSecond: calls / seconds, cpuMicros: (server.cpuMicros() - before) / calls, p99Ms });
  }
  const median = (figure) =>
    percentile(
      runs.map((run) => run[figure]),
      0.5,
    );
  return {
    perSecond: median('perSecond'),
    cpuMicros: median('cpuMicros'),
    p99Ms: median('p99Ms'),
    memoryMb: server.residentMb(),
  };
}

export const inSession = (command, timing) =>
  withServer(command, async (server) =>
    measure(server, '/mcp', template(CALL), await openSession(server), MCP_ANSWER, timing),
  );

function withoutSession(path, body, headers, pattern, timing) {
  return withServer(toolbridge(echoSource()), async (server) => {
    await openSession(server);
    return measure(server, path, body, headers, pattern, timing);
  });
}

function httpFunction(timing) {
  return withServer(nginxAnswering('text/plain', '$arg_text'), (behind) => {
    const parameters = { type: 'object', properties: { text: { type: 'string' } }, required: ['text'] };
    const functions = [{ name: 'echo', parameters, http: { url: `${behind.url}/echo?text={text}` } }];
    return inSession(toolbridge({ functions }), timing);
  });
}

function nginx(timing) {
  return withServer(nginxAnswering('application/json', STATIC_ANSWER), (behind) =>
    withServer(nginxForwarding(behind.port, 'on'), (server) =>
      measure(server, '/mcp', template(CALL), {}, '"text":"100000000"', timing),
    ),
  );
}

const [statelessCall, statelessHeaders] = stateless(CALL);
const turn = JSON.stringify({ id: 'call_#', type: 'function', function: { name: 'echo', arguments: '{"text":"#"}' } });

export const THROUGHPUT = {
  ...Object.fromEntries(Object.entries(PEERS).map(([name, command]) => [name, (timing) => inSession(command, timing)])),
  nginx,
  session: (timing) => inSession(toolbridge(echoSource()), timing),
  stateless: (timing) => withoutSession('/mcp', template(statelessCall), statelessHeaders, MCP_ANSWER, timing),
  'tool-calls': (timing) =>
    withoutSession('/v1/tool-calls', turn, { Accept: 'application/json' }, 'call_(%d+)","content":"(%d+)', timing),
  function: httpFunction,
};
