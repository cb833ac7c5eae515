// How to reach the bridge from hosts and SDKs. No snippet holds the key itself.

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;
const json = (value) => JSON.stringify(value, null, 2);

/** `base` has no slash at its end, and `keyed` says whether the bridge asks for a key. */
export function snippets(base, keyed) {
  const mcp = `${base}/mcp`;
  const header = (key) => (keyed ? { headers: { Authorization: `Bearer ${key}` } } : {});
  const shellHeader = (flag) => (keyed ? ` \\\n  ${flag} "Authorization: Bearer $TOOLBRIDGE_KEY"` : '');
  const authorization = keyed ? ', Authorization: `Bearer ${process.env.TOOLBRIDGE_KEY}`' : '';
  const preamble = `const bridge = ${JSON.stringify(base)};
const headers = { "Content-Type": "application/json"${authorization} };`;

  return [
    {
      title: 'Claude Code',
      note: 'Run this in your project.',
      text: `claude mcp add --transport http toolbridge ${quoted(mcp)}${shellHeader('--header')}`,
    },
    {
      title: 'Cursor',
      note: 'Put this in .cursor/mcp.json.',
      text: json({ mcpServers: { toolbridge: { url: mcp, ...header('${env:TOOLBRIDGE_KEY}') } } }),
    },
    {
      title: 'VS Code',
      note: 'Put this in .vscode/mcp.json.',
      text: json({ servers: { toolbridge: { type: 'http', url: mcp, ...header('${env:TOOLBRIDGE_KEY}') } } }),
    },
    {
      title: 'Claude Desktop',
      note: 'A host that only starts programs runs a bridge of its own. Put this in claude_desktop_config.json, with your paths.',
      text: json({
        mcpServers: {
          toolbridge: {
            command: '/path/to/bin/toolbridge',
            args: ['serve', '--stdio', '--config', '/path/to/toolbridge.json'],
          },
        },
      }),
    },
    {
      title: 'Open WebUI',
      note: `Add this as an OpenAPI tool server${keyed ? ', with the key as its bearer token' : ''}. Its description is at /openapi.json.`,
      text: base,
    },
    {
      title: 'MCP SDK',
      note: 'With the npm package @modelcontextprotocol/sdk.',
      text: `import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

${preamble}

const client = new Client({ name: "my-app", version: "1" });
await client.connect(new StreamableHTTPClientTransport(new URL(\`\${bridge}/mcp\`), { requestInit: { headers } }));
console.log((await client.listTools()).tools.map((tool) => tool.name));
await client.close();`,
    },
    {
      title: 'OpenAI SDK',
      note: 'Your program talks to the model, and the bridge runs the calls that it makes.',
      text: `import OpenAI from "openai";

${preamble}
const { tools } = await (await fetch(\`\${bridge}/v1/tools\`, { headers })).json();

const openai = new OpenAI();
const messages = [{ role: "user", content: "What can you do?" }];
for (let round = 0; round < 10; round++) {
  const { message } = (await openai.chat.completions.create({ model: process.env.MODEL, messages, tools })).choices[0];
  messages.push(message);
  if (!message.tool_calls?.length) break;
  const results = await fetch(\`\${bridge}/v1/tool-calls\`, { method: "POST", headers, body: JSON.stringify(message) });
  messages.push(...(await results.json()).messages);
}
console.log(messages.at(-1).content);`,
    },
    {
      title: 'Anthropic SDK',
      note: 'Your program talks to the model, and the bridge runs the calls that it makes.',
      text: `import Anthropic from "@anthropic-ai/sdk";

${preamble}
const { tools } = await (await fetch(\`\${bridge}/v1/tools?dialect=anthropic\`, { headers })).json();

const anthropic = new Anthropic();
const messages = [{ role: "user", content: "What can you do?" }];
for (let round = 0; round < 10; round++) {
  const reply = await anthropic.messages.create({ model: process.env.MODEL, max_tokens: 1024, messages, tools });
  messages.push({ role: "assistant", content: reply.content });
  if (reply.stop_reason !== "tool_use") break;
  const url = \`\${bridge}/v1/tool-calls?dialect=anthropic\`;
  const results = await fetch(url, { method: "POST", headers, body: JSON.stringify(reply) });
  messages.push(...(await results.json()).messages);
}
console.log(messages.at(-1).content);`,
    },
    {
      title: 'Chat',
      note: 'With a provider in the config, the bridge talks to the model and runs the whole loop.',
      text: `import OpenAI from "openai";

const client = new OpenAI({ baseURL: ${JSON.stringify(`${base}/v1`)}, apiKey: ${keyed ? 'process.env.TOOLBRIDGE_KEY' : '"none"'} });
const answer = await client.chat.completions.create({
  model: process.env.MODEL,
  messages: [{ role: "user", content: "What can you do?" }],
});
console.log(answer.choices[0].message.content);`,
    },
    {
      title: 'curl',
      note: 'The tools, ready for a request to a provider. Change the dialect for another one.',
      text: `curl ${quoted(`${base}/v1/tools?dialect=openai`)}${shellHeader('-H')}`,
    },
  ];
}
