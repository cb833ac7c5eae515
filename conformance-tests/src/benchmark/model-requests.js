// An agent's request under wrk, to a provider that answers at once.
import { agentHistory, agentTools } from './agent.js';
import { APIS, PAIRS, pairName } from './apis.js';
import { chatBridge } from './chat.js';
import { openSession } from './client.js';
import { nginxAnswering, nginxForwarding, portkey } from './contenders.js';
import { measure } from './load.js';
import { withServer } from './processes.js';

const ANSWER = 'All tests pass now';

/** `contender` gives, for the provider, the server's `command` and perhaps its `headers` and how to wait until it is `ready`. */
const requests = (client, provider, contender) => (timing) =>
  withServer(nginxAnswering('application/json', JSON.stringify(provider.reply(ANSWER))), (behind) => {
    const { command, headers = {}, ready } = contender(behind);
    const body = JSON.stringify(client.request({ model: 'm', history: agentHistory(60), tools: agentTools(20) }));
    return withServer(command, async (server) => {
      await ready?.(server);
      return measure(server, client.path('m'), body, headers, `"${ANSWER}"`, timing);
    });
  });

const peer = (provider) =>
  requests(APIS.chat, provider, (behind) => ({
    command: portkey,
    headers: {
      Authorization: 'Bearer dummy',
      'x-portkey-provider': provider.type,
      'x-portkey-custom-host': `${behind.url}/v1`,
    },
  }));

const bridge = (client, provider) =>
  requests(client, provider, (behind) => ({ command: chatBridge(behind, provider), ready: openSession }));

export const MODEL_REQUESTS = {
  'request-nginx': requests(APIS.chat, APIS.chat, (behind) => ({ command: nginxForwarding(behind.port, 'on') })),
  'request-portkey': peer(APIS.chat),
  'request-portkey-translated': peer(APIS.messages),
  ...Object.fromEntries(
    PAIRS.map(([client, provider]) => [`request-${pairName(client, provider)}`, bridge(APIS[client], APIS[provider])]),
  ),
};
