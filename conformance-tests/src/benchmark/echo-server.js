// A bare handshake-era MCP server on stdio, so that a benchmark measures the bridge and not an SDK behind it.
// `echo` answers with its text; `meet` answers only once `size` calls are waiting. The argument adds more tools.
const schema = { type: 'object', properties: { text: { type: 'string' } }, required: ['text'] };
const tools = [
  { name: 'echo', description: 'Answers with its text.', inputSchema: schema },
  { name: 'meet', inputSchema: { type: 'object', properties: { size: { type: 'integer' } } } },
];
for (let i = 0; i < Number(process.argv[2] ?? 0); i++) {
  const properties = {
    [`id_${i}`]: { type: 'string' },
    limit: { type: 'integer', minimum: 1 },
    tags: { type: 'array', items: { enum: ['a', 'b'] } },
  };
  tools.push({
    name: `tool_${i}`,
    description: `Finds records of kind ${i}.`,
    inputSchema: { type: 'object', properties },
  });
}

let unread = [];
let output = '';
let meeting = [];

const answer = (id, body) => (output += JSON.stringify({ jsonrpc: '2.0', id, ...body }) + '\n');
const say = (id, text) => answer(id, { result: { content: [{ type: 'text', text }] } });

function serve({ id, method, params }) {
  if (id === undefined) return;
  if (method === 'tools/call' && params.name === 'meet') {
    if (meeting.push([id, params.arguments.text]) >= params.arguments.size)
      meeting.splice(0).forEach((call) => say(...call));
  } else if (method === 'tools/call') {
    say(id, params.arguments.text);
  } else if (method === 'tools/list') {
    answer(id, { result: { tools } });
  } else if (method === 'initialize') {
    const serverInfo = { name: 'echo', version: '1' };
    answer(id, { result: { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo } });
  } else {
    answer(id, { error: { code: -32601, message: 'Method not found' } });
  }
}

process.stdin.setEncoding('utf8').on('data', (chunk) => {
  const lines = chunk.split('\n');
  unread.push(lines[0]);
  if (lines.length === 1) return;
  lines[0] = unread.join('');
  unread = [lines.pop()];
  lines.forEach((line) => serve(JSON.parse(line)));
  process.stdout.write(output);
  output = '';
});
