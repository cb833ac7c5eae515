// Users who sign in for themselves at oidc-provider, through the official clients.
// Prints the addresses of its servers, reads the bridge's from standard input, and prints what each client got.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import * as newSdk from '@modelcontextprotocol/client';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import OpenAI from 'openai';
import { chromium } from 'playwright-core';
import { startServers } from './own-logins-servers.js';

const servers = await startServers();
console.log(JSON.stringify(servers.addresses));
const input = createInterface({ input: process.stdin });
const [bridge] = await once(input, 'line');
input.close();
await servers.registerBridge(`${bridge}/oauth/callback`);

/** Follows redirects and fills in forms, with one cookie jar, until the bridge's last page. */
async function signIn(url, fields) {
  const cookies = new Map();
  let body;
  for (let step = 0; step < 30; step++) {
    const headers = { cookie: [...cookies.values()].join('; ') };
    const answer = await fetch(url, { method: body ? 'POST' : 'GET', body, headers, redirect: 'manual' });
    for (const cookie of answer.headers.getSetCookie()) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
    const page = await answer.text();
    if (page.includes('You are signed in')) return;
    assert.ok(answer.status < 400, page);
    body = answer.headers.has('location') ? undefined : new URLSearchParams(fields);
    url = new URL(answer.headers.get('location') ?? url, url);
  }
  assert.fail(`The login did not end: ${url}`);
}

/** The same in a real browser, which has its own rules for cookies, forms and origins. */
async function signInWithChromium(url, { key, account }) {
  const executablePath =
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, 'chromium'))
      .find(existsSync);
  assert.ok(executablePath, 'Install chromium, or set CHROMIUM to its path');
  const args = [
    '--disable-gpu',
    '--disable-background-networking',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
  ];
  const browser = await chromium.launch({ executablePath, args });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    await page.goto(url);
    await page.getByLabel('Your key or token').fill(key);
    await page.keyboard.press('Enter');
    await page.getByLabel('Account').fill(account);
    await page.keyboard.press('Enter');
    await page.getByText('You are signed in to crm').waitFor();
  } finally {
    await browser.close();
  }
}

async function throughHost(isNew, key, open) {
  const info = { name: 'host', version: '1' };
  const capabilities = { elicitation: { url: {} } };
  const host = isNew
    ? new newSdk.Client(info, { capabilities, versionNegotiation: { mode: { pin: '2026-07-28' } } })
    : new Client(info, { capabilities });
  let visit;
  host.setRequestHandler(isNew ? 'elicitation/create' : ElicitRequestSchema, ({ params }) => {
    assert.equal(params.mode, 'url');
    visit = open(params.url);
    return { action: 'accept' };
  });
  const Transport = isNew ? newSdk.StreamableHTTPClientTransport : StreamableHTTPClientTransport;
  await host.connect(
    new Transport(new URL(`${bridge}/mcp`), { requestInit: { headers: { Authorization: `Bearer ${key}` } } }),
  );
  const names = async () => (await host.listTools()).tools.map((tool) => tool.name);
  assert.deepEqual(await names(), ['crm__login']);
  const result = await host.callTool(
    { name: 'crm__whoami', arguments: { greeting: 'hello' } },
    ...(isNew ? [] : [undefined]),
    { timeout: 120_000 },
  );
  await visit;
  assert.deepEqual(await names(), ['crm__whoami']);
  await host.close();
  return result.content[0].text;
}

/** Makes a model request that waits, and meanwhile opens the link that the inbox shows for it. */
async function throughModel(key, request) {
  let ended = false;
  const answer = request({ 'X-Toolbridge-Questions': 'wait' }).finally(() => (ended = true));
  while (!ended) {
    const { questions } = await (await fetch(`${bridge}/v1/questions`, { headers: { 'x-api-key': key } })).json();
    if (questions.length) {
      await signIn(questions[0].url, { key, account: key });
      break;
    }
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  return answer;
}

const model = 'm';
const messages = [{ role: 'user', content: 'Who am I?' }];
const openai = (apiKey, defaultHeaders) =>
  new OpenAI({ baseURL: `${bridge}/v1`, apiKey, defaultHeaders, maxRetries: 0 });
const clients = {
  old: (key) => throughHost(false, key, (url) => signIn(url, { key, account: key })),
  new: (key) => throughHost(true, key, (url) => signIn(url, { key, account: key })),
  chromium: (key) => throughHost(false, key, (url) => signInWithChromium(url, { key, account: key })),
  subject: async (name) =>
    throughHost(true, await servers.tokenFor(name), (url) => signIn(url, { issuer: '1', account: name })),
  chat: (key) =>
    throughModel(
      key,
      async (headers) =>
        (await openai(key, headers).chat.completions.create({ model, messages })).choices[0].message.content,
    ),
  responses: (key) =>
    throughModel(
      key,
      async (headers) => (await openai(key, headers).responses.create({ model, input: messages })).output_text,
    ),
  messages: (apiKey) =>
    throughModel(apiKey, async (defaultHeaders) => {
      const client = new Anthropic({ baseURL: bridge, apiKey, defaultHeaders, maxRetries: 0 });
      return (await client.messages.create({ model, max_tokens: 100, messages })).content.at(-1).text;
    }),
  gemini: (apiKey) =>
    throughModel(apiKey, async (headers) => {
      const client = new GoogleGenAI({ apiKey, httpOptions: { baseUrl: bridge, headers } });
      return (await client.models.generateContent({ model, contents: 'Who am I?' })).text;
    }),
};

const results = {};
for (const [name, run] of Object.entries(clients)) results[name] = await run(name);

// Someone who opens a subject's link is known to the issuer as another.
const headers = { Authorization: `Bearer ${await servers.tokenFor('sender')}` };
const { logins } = await (await fetch(`${bridge}/v1/logins`, { headers })).json();
await assert.rejects(signIn(logins[0].url, { issuer: '1', account: 'recipient' }), /made for someone else/);

console.log(JSON.stringify(results));
process.exit(0);
