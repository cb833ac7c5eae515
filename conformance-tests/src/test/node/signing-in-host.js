// A host built with the official SDK, which signs in whenever it is challenged, and prints what it asked for and got.
// Its authorization server must take the scopes as the code. Usage: node signing-in-host.js URL TOOL
import { UnauthorizedError } from '@modelcontextprotocol/sdk/client/auth.js';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';

const [url, tool] = process.argv.slice(2);
const logins = [];
const saved = {};
const authProvider = {
  redirectUrl: 'http://127.0.0.1/callback',
  clientMetadata: { redirect_uris: ['http://127.0.0.1/callback'] },
  clientInformation: () => ({ client_id: 'host' }),
  tokens: () => saved.tokens,
  saveTokens: (tokens) => (saved.tokens = tokens),
  codeVerifier: () => saved.verifier,
  saveCodeVerifier: (verifier) => (saved.verifier = verifier),
  redirectToAuthorization: (page) => logins.push(page.searchParams.get('scope')),
};

const host = new Client({ name: 'host', version: '1' });
let transport;

async function signedIn(action) {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof UnauthorizedError)) throw error;
    await transport.finishAuth(logins.at(-1));
    return action();
  }
}

await signedIn(() => host.connect((transport = new StreamableHTTPClientTransport(new URL(url), { authProvider }))));
const { tools } = await host.listTools();
const result = await signedIn(() => host.callTool({ name: tool, arguments: {} }));
console.log(JSON.stringify({ logins, tools, result }));
await host.close();
