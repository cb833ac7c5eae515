// The "client" for the official client scenarios. The bridge is what talks to the scenario's server; this is only the
// host in front of it, which uses everything that it is offered, and the user, who logs in when the bridge says to.
// Usage: node scenario-host.js BRIDGE_COMMAND... URL
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';

const [command, ...args] = process.argv.slice(2, -1);
const scenario = process.env.MCP_CONFORMANCE_SCENARIO;
const context = JSON.parse(process.env.MCP_CONFORMANCE_CONTEXT ?? '{}');
const folder = mkdtempSync(join(tmpdir(), 'toolbridge-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const env = { ...process.env, HOME: folder, TOOLBRIDGE_LOG: 'info' };

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

// Only what a user would have been handed. Most scenarios run with no OAuth settings at all.
function oauth() {
  const client = { clientId: context.client_id, clientSecret: context.client_secret };
  switch (scenario) {
    case 'auth/basic-cimd':
      return { clientMetadataUrl: 'https://conformance-test.local/client-metadata.json' };
    case 'auth/pre-registration':
      return client;
    case 'auth/client-credentials-basic':
      return { ...client, grantType: 'client_credentials' };
    case 'auth/client-credentials-jwt':
      return { ...client, grantType: 'client_credentials', privateKeyFile: saved('key.pem', context.private_key_pem) };
    case 'auth/wif-jwt-bearer':
      return { ...client, grantType: 'jwt_bearer', assertionFile: saved('assertion', context.valid_jwt) };
  }
}

// Runs the command that a complaint ends with, and is the browser. A complaint with no command is the end.
async function obey(complaint) {
  const words = /run: toolbridge (login .*)$/.exec(complaint)?.[1].split(' ');
  if (!words) throw new Error(complaint);
  const login = spawn(command, [...args, ...words, '--no-browser'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(login, 'close');
  for await (const line of createInterface(login.stdout)) {
    if (line.startsWith('http')) console.log(await (await fetch(line)).text());
  }
  if ((await ended)[0] !== 0) throw new Error('The login failed');
}

const server = { url: process.argv.at(-1), prefix: '', oauth: oauth() };
const config = saved('toolbridge.json', JSON.stringify({ mcpServers: { scenario: server } }));
const bridge = new StdioClientTransport({
  command,
  args: [...args, 'serve', '--stdio', '--config', config],
  env,
  stderr: 'pipe',
});
const log = createInterface(bridge.stderr).on('line', console.error)[Symbol.asyncIterator]();

const host = new Client(
  { name: 'scenario-host', version: '1' },
  { capabilities: { elicitation: { form: { applyDefaults: true } }, sampling: {}, roots: {} } },
);
host.setRequestHandler(ElicitRequestSchema, () => ({ action: 'accept', content: {} }));
await host.connect(bridge);

// Every server of an auth scenario has a tool. Until it is listed, the bridge's log says what is missing.
async function listTools() {
  let working = false;
  for (;;) {
    const { tools } = await host.listTools();
    if (tools.length > 0 || !scenario.startsWith('auth/')) return tools;
    if (working) continue;
    const { value: line, done } = await log.next();
    if (done) throw new Error('The bridge has ended');
    if (line.includes('WARN scenario: ')) await obey(line);
    working = line.includes('scenario is working again');
  }
}

async function callTool(call) {
  try {
    return await host.callTool(call);
  } catch (error) {
    await obey(error.message);
    return callTool(call);
  }
}

const EXAMPLES = { number: 2, integer: 2, boolean: true, string: 'example' };
const example = ({ required = [], properties }) =>
  Object.fromEntries(required.map((name) => [name, EXAMPLES[properties[name].type]]));

try {
  const tools = await listTools();
  for (const call of context.toolCalls ??
    tools.map((tool) => ({ name: tool.name, arguments: example(tool.inputSchema) }))) {
    console.log(JSON.stringify(await callTool(call)));
  }
  const offered = host.getServerCapabilities();
  for (const { uri } of offered.resources ? (await host.listResources()).resources : [])
    await host.readResource({ uri });
  for (const { name } of offered.prompts ? (await host.listPrompts()).prompts : []) await host.getPrompt({ name });
} finally {
  await host.close();
}
