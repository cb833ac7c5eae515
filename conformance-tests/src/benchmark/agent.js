// What a coding agent sends in the middle of its work, in no API's form: prose, calls, and results that hold code.
import { createHash } from 'node:crypto';

const WORDS = `the request handler reads each file before it returns a result and then we check whether tests still pass
  with this change so that nothing else breaks in other modules`.split(/\s+/);

const prose = (seed, words) =>
  `${Array.from({ length: words }, (_, i) => WORDS[(seed * 7 + i * i) % WORDS.length]).join(' ')}.`;

const code = (seed, lines) =>
  Array.from({ length: lines }, (_, i) => `${i + 1}\t  const value${i} = await load("${prose(seed + i, 5)}");`).join(
    '\n',
  );

export const agentTools = (count) =>
  Array.from({ length: count }, (_, i) => ({
    name: `workspace_tool_${i}`,
    description: prose(i, 40),
    schema: {
      type: 'object',
      properties: {
        path: { type: 'string', description: prose(i + 1, 10) },
        limit: { type: 'integer', minimum: 1, description: prose(i + 2, 8) },
        mode: { type: 'string', enum: ['read', 'write', 'append'] },
        patterns: { type: 'array', items: { type: 'string' } },
      },
      required: ['path'],
    },
  }));

/** A system prompt, then turns of a question, a call, its result and an answer. The last question holds `#`, for wrk's number. */
export function agentHistory(messages) {
  const history = [{ system: prose(0, 500) }];
  for (let turn = 0; history.length < messages - 3; turn++) {
    const id = `call_${createHash('sha256').update(String(turn)).digest('hex').slice(0, 24)}`;
    const call = { id, name: `workspace_tool_${turn % 20}`, args: { path: `src/module${turn}/index.js`, limit: 200 } };
    history.push({ user: prose(turn, 45) }, { call }, { call, result: code(turn, 19) });
    history.push({ assistant: `${prose(turn + 1, 40)} — ${prose(turn + 2, 30)}` });
  }
  return [...history, { user: prose(1, 20) }, { assistant: prose(2, 20) }, { user: 'Go on with step #.' }];
}
