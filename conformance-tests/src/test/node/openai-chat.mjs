// Holds one conversation with each model, streamed and not, and prints what came of it. Arguments: base URL, models.
import OpenAI from 'openai';

const [baseURL, models] = process.argv.slice(2);
const { completions } = new OpenAI({ baseURL, apiKey: 'unused' }).chat;

for (const model of models.split(',')) {
  for (const stream of [false, true]) {
    const asked = [];
    const askUser = {
      name: 'ask_user',
      parameters: { type: 'object', properties: { question: { type: 'string' } } },
      parse: JSON.parse,
      function: ({ question }) => asked.push(question) && 'Me',
    };
    const request = {
      model,
      tools: [{ type: 'function', function: askUser }],
      ...(stream && { stream, stream_options: { include_usage: true } }),
    };
    const first = completions.runTools({ ...request, messages: [{ role: 'user', content: 'How is the tide?' }] });
    const answer = await first.finalContent();
    const messages = [...first.messages, { role: 'user', content: 'Thanks.' }];
    const farewell = await completions.runTools({ ...request, messages }).finalContent();
    console.log(JSON.stringify({ asked, answer, farewell, tokens: (await first.totalUsage()).total_tokens }));
  }
}
