// oidc-provider, an MCP server that takes only its tokens, and a model that calls that server's tool.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import Provider from 'oidc-provider';
import { z } from 'zod';

const AUDIENCE = 'https://bridge.example/mcp';

async function listen(host, handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return `http://${host}:${server.address().port}`;
}

const reply = (response, body) =>
  response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));

export async function startServers() {
  // Another site than the bridge's, so that a browser treats the way back as cross-site.
  const issuer = await listen('localhost', (request, response) =>
    request.url.startsWith('/interaction/') ? interact(request, response) : provider.callback()(request, response),
  );
  const crm = await listen('127.0.0.1', serveCrm);
  const model = await listen('127.0.0.1', serveModel);
  const resourceServer = (resource) =>
    resource === AUDIENCE
      ? { scope: 'mcp', audience: AUDIENCE, accessTokenFormat: 'jwt' }
      : { scope: 'read', audience: resource, accessTokenFormat: 'opaque' };
  const provider = new Provider(issuer, {
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    cookies: { keys: ['test'] },
    scopes: ['openid', 'offline_access', 'read'],
    findAccount: (context, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    ttl: { AccessToken: 600, Grant: 600, Interaction: 600, RefreshToken: 600, Session: 600 },
    features: {
      devInteractions: { enabled: false },
      registration: {
        enabled: true,
        idFactory: (context) => (context.oidc.body.client_name === 'Toolbridge' ? crypto.randomUUID() : 'bridge'),
      },
      resourceIndicators: { enabled: true, getResourceServerInfo: (context, resource) => resourceServer(resource) },
    },
  });

  /** One page takes the account's name, and consents to all that was asked for. */
  async function interact(request, response) {
    if (request.method === 'GET') {
      response.writeHead(200, { 'Content-Type': 'text/html' });
      return response.end('<form method="post"><label>Account <input name="account"></label></form>');
    }
    const accountId = new URLSearchParams(await text(request)).get('account');
    const { params } = await provider.interactionDetails(request, response);
    const grant = new provider.Grant({ accountId, clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    grant.addResourceScope(params.resource, params.scope);
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  }

  async function serveCrm(request, response) {
    if (request.url.startsWith('/.well-known/')) {
      return reply(response, { resource: `${crm}/mcp`, authorization_servers: [issuer], scopes_supported: ['read'] });
    }
    const token = await provider.AccessToken.find(request.headers.authorization?.replace('Bearer ', ''));
    if (token?.aud !== `${crm}/mcp`) {
      const challenge = `Bearer resource_metadata="${crm}/.well-known/oauth-protected-resource/mcp"`;
      return response.writeHead(401, { 'WWW-Authenticate': challenge }).end();
    }
    const server = new McpServer({ name: 'crm', version: '1' });
    server.registerTool('whoami', { inputSchema: { greeting: z.string() } }, ({ greeting }) => ({
      content: [{ type: 'text', text: `${greeting} ${token.accountId}` }],
    }));
    const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
    await server.connect(transport);
    await transport.handleRequest(request, response);
  }

  /** Signs in with the one tool that it is offered, calls the tool that this brings, and repeats its result. */
  async function serveModel(request, response) {
    const { messages, tools } = await json(request);
    const results = messages.filter(({ role }) => role === 'tool');
    const calls = [
      { name: tools[0].function.name, arguments: '{}' },
      { name: 'crm__whoami', arguments: '{"greeting":"hello"}' },
    ];
    const call = calls[results.length];
    const message = call
      ? {
          role: 'assistant',
          content: null,
          tool_calls: [{ id: `call_${results.length}`, type: 'function', function: call }],
        }
      : { role: 'assistant', content: results.at(-1).content };
    const choices = [{ index: 0, message, finish_reason: call ? 'tool_calls' : 'stop' }];
    const usage = { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 };
    reply(response, { id: 'c', object: 'chat.completion', created: 1, model: 'm', choices, usage });
  }

  return {
    addresses: { issuer, audience: AUDIENCE, crm: `${crm}/mcp`, model: `${model}/v1` },

    /** Registers the client "bridge", through which a browser shows that it is a subject's. */
    registerBridge: (callback) =>
      fetch(`${issuer}/reg`, {
        method: 'POST',
        headers: { 'Content-Type': 'application/json' },
        body: JSON.stringify({ client_name: 'Bridge', redirect_uris: [callback], token_endpoint_auth_method: 'none' }),
      }),

    /** A JWT with which a subject calls the bridge. */
    async tokenFor(accountId) {
      const token = new provider.AccessToken({ accountId, client: await provider.Client.find('bridge'), scope: 'mcp' });
      token.resourceServer = new provider.ResourceServer(AUDIENCE, resourceServer(AUDIENCE));
      return token.save();
    },
  };
}
