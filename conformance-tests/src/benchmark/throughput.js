// Small calls under wrk: calls a second, CPU per call, p99 and memory.
import { openSession, stateless, toolCall } from './client.js';
import { PEERS, echoSource, nginxAnswering, nginxForwarding, toolbridge } from './contenders.js';
import { measure } from './load.js';
import { withServer } from './processes.js';

const CALL = toolCall('#', { text: '#' });
const STATIC_ANSWER = '{"jsonrpc":"2.0","id":100000000,"result":{"content":[{"type":"text","text":"100000000"}]}}';
// The id and the text, in either order.
const MCP_ANSWER = '[dt]":"?(%d+).-[dt]":"?(%d+)';

const template = (body) => JSON.stringify(body).replace('"id":"#"', '"id":#');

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
