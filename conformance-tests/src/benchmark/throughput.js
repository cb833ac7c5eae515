// Small calls under wrk: calls a second, CPU per call, p99 and memory.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { openSession, send, stateless, toolCall } from './client.js';
import { PEERS, echoSource, nginxAnswering, nginxForwarding, selfSigned, toolbridge } from './contenders.js';
import { measure } from './load.js';
import { WORK, withServer } from './processes.js';

const CALL = toolCall('#', { text: '#' });
const STATIC_ANSWER = '{"jsonrpc":"2.0","id":100000000,"result":{"content":[{"type":"text","text":"100000000"}]}}';
// The id and the text, in either order.
const MCP_ANSWER = '[dt]":"?(%d+).-[dt]":"?(%d+)';

const template = (body) => JSON.stringify(body).replace('"id":"#"', '"id":#');

export const inSession = (command, timing) =>
  withServer(command, async (server) =>
    measure(server, '/mcp', template(CALL), await openSession(server), MCP_ANSWER, timing),
  );

function withoutSession(route, body, headers, pattern, timing) {
  return withServer(toolbridge(echoSource()), async (server) => {
    await openSession(server);
    return measure(server, route, body, headers, pattern, timing);
  });
}

function httpFunction(timing) {
  return withServer(nginxAnswering('text/plain', '$arg_text'), (behind) => {
    const parameters = { type: 'object', properties: { text: { type: 'string' } }, required: ['text'] };
    const functions = [{ name: 'echo', parameters, http: { url: `${behind.url}/echo?text={text}` } }];
    return inSession(toolbridge({ functions }), timing);
  });
}

const overTls = (server) => ({ ...server, url: server.url.replace('http:', 'https:') });

/** With a key, TLS and an audit line for each call. */
async function production(timing) {
  const [key, file] = ['the-key-of-the-benchmark-0123456789abcdef', path.join(WORK, 'audit.jsonl')];
  const settings = { server: { tls: selfSigned() }, keys: { app: { key } }, audit: { file } };
  try {
    return await withServer(toolbridge({ ...echoSource(), ...settings }), async (plain) => {
      const [server, credentials] = [overTls(plain), { Authorization: `Bearer ${key}` }];
      const headers = await openSession(server, credentials);
      const figures = await measure(server, '/mcp', template(CALL), headers, MCP_ANSWER, timing);
      const metrics = (await send(`${server.url}/metrics`, undefined, credentials)).text;
      assert.match(metrics, /^toolbridge_audit_lines_lost\S* 0/m, 'audit lines were lost');
      assert.ok(fs.statSync(file).size > 0, 'no audit line was written');
      return figures;
    });
  } finally {
    fs.rmSync(file, { force: true });
  }
}

function nginx(timing, tls) {
  return withServer(nginxAnswering('application/json', STATIC_ANSWER), (behind) =>
    withServer(nginxForwarding(behind.port, 'on', tls), (server) =>
      measure(tls ? overTls(server) : server, '/mcp', template(CALL), {}, '"text":"100000000"', timing),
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
  'nginx-tls': (timing) => nginx(timing, selfSigned()),
  production,
};
