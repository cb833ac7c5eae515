// Speaks MCP to the bridge as any host does, in the revision that needs no session.

import { events, post, Refusal } from './api.js';

const REVISION = '2026-07-28';
const METHOD_NOT_FOUND = -32601;
const MAX_PAGES = 100;
const META = {
  'io.modelcontextprotocol/protocolVersion': REVISION,
  'io.modelcontextprotocol/clientCapabilities': {},
};

/** The form in which a header can hold any text. */
const encoded = (text) =>
  `=?base64?${btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''))}?=`;

async function answerOf(response) {
  if (!response.headers.get('Content-Type').startsWith('text/event-stream')) return response.text();
  for await (const { data } of events(response)) if (!('method' in JSON.parse(data))) return data;
  throw new Refusal('The answer broke off.');
}

/** Gives the `result`, and the whole answer as `json` text. */
export async function ask(method, params, signal) {
  const subject = params.name ?? params.uri;
  const headers = {
    Accept: 'application/json, text/event-stream',
    'MCP-Protocol-Version': REVISION,
    'Mcp-Method': method,
    ...(subject !== undefined && { 'Mcp-Name': encoded(subject) }),
  };
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params: { ...params, _meta: META } });
  const json = await answerOf(await post('mcp', body, { headers, signal }));
  const { result, error } = JSON.parse(json);
  if (error) throw new Refusal(error.message, { code: error.code });
  return { result, json };
}

/** Every page of a list. A bridge whose sources have no such list may not know the method. */
export async function listAll(method, member) {
  const entries = [];
  try {
    for (let page = 0, cursor; page === 0 || (cursor && page < MAX_PAGES); page++) {
      const { result } = await ask(method, { cursor });
      entries.push(result[member]);
      cursor = result.nextCursor;
    }
  } catch (failure) {
    if (failure.code !== METHOD_NOT_FOUND) throw failure;
  }
  return entries.flat();
}
