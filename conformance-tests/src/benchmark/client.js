// The requests of the benchmarks, and a small HTTP client for those that wrk does not send.
import assert from 'node:assert/strict';
import http from 'node:http';
import https from 'node:https';
import { eventually } from './processes.js';

const agent = new http.Agent({ keepAlive: true, maxFreeSockets: 1024 });
// Every server is one that the benchmark started, with a certificate that it has just made.
const secureAgent = new https.Agent({ keepAlive: true, rejectUnauthorized: false });
const STATELESS = '2026-07-28';

export const HEADERS = { 'Content-Type': 'application/json', Accept: 'application/json, text/event-stream' };

export const percentile = (values, rank) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * rank)];

export const rpc = (id, method, params) => ({ jsonrpc: '2.0', id, method, params });

export const toolCall = (id, args, name = 'echo') => rpc(id, 'tools/call', { name, arguments: args });

/** The same call in the stateless era, and its headers. */
export function stateless(call) {
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': STATELESS,
    'io.modelcontextprotocol/clientCapabilities': {},
  };
  const headers = { 'MCP-Protocol-Version': STATELESS, 'Mcp-Method': call.method, 'Mcp-Name': call.params.name };
  return [{ ...call, params: { ...call.params, _meta } }, headers];
}

/** Completes when the response's head has arrived. */
export function open(url, body, headers = {}) {
  return new Promise((resolve, reject) => {
    const method = body === undefined ? 'GET' : 'POST';
    const [client, pool] = String(url).startsWith('https:') ? [https, secureAgent] : [http, agent];
    client
      .request(url, { agent: pool, method, headers: { ...HEADERS, ...headers } }, (response) =>
        resolve(response.setEncoding('utf8')),
      )
      .on('error', reject)
      .end(typeof body === 'object' ? JSON.stringify(body) : body);
  });
}

export async function send(url, body, headers) {
  const response = await open(url, body, headers);
  let text = '';
  await new Promise((resolve, reject) =>
    response
      .on('data', (piece) => (text += piece))
      .on('end', resolve)
      .on('error', reject),
  );
  assert.ok(response.statusCode < 300, `${url} answered ${response.statusCode}: ${text.slice(0, 300)}`);
  return { text, headers: response.headers };
}

/** Opens a 2025-11-25 session, sees one call through, and returns the session's headers. */
export function openSession(server, credentials = {}) {
  const url = `${server.url}/mcp`;
  const hello = { protocolVersion: '2025-11-25', capabilities: {}, clientInfo: { name: 'benchmark', version: '1' } };
  return eventually(async () => {
    const greeting = await send(url, rpc(0, 'initialize', hello), credentials);
    const headers = {
      ...credentials,
      'Mcp-Session-Id': greeting.headers['mcp-session-id'],
      'MCP-Protocol-Version': hello.protocolVersion,
    };
    await send(url, { jsonrpc: '2.0', method: 'notifications/initialized' }, headers);
    assert.match((await send(url, toolCall(1, { text: '1' }), headers)).text, /"text":"1"/);
    return headers;
  });
}
