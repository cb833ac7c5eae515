// Each npm SDK, with nothing changed but the base URL. A client takes a model and the function behind its own tool, and
// gives a function that streams the answer to one more message. Each sends back the SDK's own copy of earlier answers.
import { createAnthropic } from '@ai-sdk/anthropic';
import { createGoogleGenerativeAI } from '@ai-sdk/google';
import { createOpenAI } from '@ai-sdk/openai';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import * as agents from '@openai/agents';
import * as ai from 'ai';
import OpenAI from 'openai';
import { z } from 'zod';

export const origin = process.argv[2];
const settings = { baseURL: `${origin}/v1`, apiKey: 'dummy' };
export const openai = new OpenAI(settings);
export const anthropic = new Anthropic({ ...settings, baseURL: origin });
export const google = new GoogleGenAI({ apiKey: 'dummy', httpOptions: { baseUrl: origin } });
export const aiOpenai = createOpenAI(settings);
export const aiAnthropic = createAnthropic(settings);
agents.setDefaultOpenAIClient(openai);
agents.setTracingDisabled(true);

const name = 'ask_user';
const description = 'Asks the user.';
const zodSchema = z.object({ question: z.string() });
const schema = { type: 'object', properties: { question: { type: 'string' } } };

function chatCompletions(model, ask) {
  let messages = [];
  const tools = [{ type: 'function', function: { name, parameters: schema, parse: JSON.parse, function: ask } }];
  return async (content) => {
    const run = openai.chat.completions.runTools({
      model,
      tools,
      stream: true,
      messages: [...messages, user(content)],
    });
    const answer = await run.finalContent();
    messages = run.messages;
    return answer;
  };
}

function responses(store) {
  return (model, ask) => {
    const tools = [{ type: 'function', name, parameters: schema, strict: false }];
    const history = [];
    let previous;
    const send = async (items) => {
      history.push(...items);
      const state = store ? { input: items, previous_response_id: previous } : { input: history, store };
      const response = await openai.responses.stream({ model, tools, ...state }).finalResponse();
      history.push(...response.output);
      previous = response.id;
      const outputs = response.output
        .filter((item) => item.type === 'function_call')
        .map((call) => ({
          type: 'function_call_output',
          call_id: call.call_id,
          output: ask(JSON.parse(call.arguments)),
        }));
      return outputs.length ? send(outputs) : response.output_text;
    };
    return (content) => send([user(content)]);
  };
}

function messages(model, ask) {
  const request = { model, max_tokens: 4096, tools: [{ name, input_schema: schema }], messages: [] };
  const send = async (content) => {
    request.messages.push(user(content));
    const stream = anthropic.messages.stream(request);
    const message = await stream.finalMessage();
    request.messages.push({ role: message.role, content: message.content });
    const results = message.content
      .filter((block) => block.type === 'tool_use')
      .map((call) => ({ type: 'tool_result', tool_use_id: call.id, content: ask(call.input) }));
    return message.stop_reason === 'tool_use' ? send(results) : stream.finalText();
  };
  return send;
}

function gemini(model, ask) {
  const chat = google.chats.create({
    model,
    config: { tools: [{ functionDeclarations: [{ name, parametersJsonSchema: schema }] }] },
  });
  const send = async (message) => {
    const parts = [];
    for await (const chunk of await chat.sendMessageStream({ message })) {
      parts.push(...(chunk.candidates[0].content?.parts ?? []));
    }
    const results = parts
      .flatMap((part) => part.functionCall ?? [])
      .map((call) => ({ functionResponse: { id: call.id, name, response: { output: ask(call.args) } } }));
    return results.length ? send(results) : parts.map((part) => (part.thought ? '' : part.text)).join('');
  };
  return send;
}

function agentsSdk(model, ask) {
  const tools = [agents.tool({ name, description, parameters: zodSchema, execute: ask })];
  const agent = new agents.Agent({ name: 'Pilot', model, tools });
  let history = [];
  return async (content) => {
    const run = await agents.run(agent, [...history, user(content)], { stream: true });
    await Array.fromAsync(run);
    await run.completed;
    history = run.history;
    return run.finalOutput;
  };
}

function aiSdk(provider) {
  return (model, ask) => {
    const tools = { [name]: ai.tool({ description, inputSchema: zodSchema, execute: ask }) };
    const history = [];
    return async (content) => {
      history.push(user(content));
      return streamAll({ model: provider(model), tools, messages: history });
    };
  };
}

/** Streams one answer with Vercel's SDK, and adds it to the request's messages. */
export async function streamAll(request) {
  const result = ai.streamText({ ...request, maxOutputTokens: 4096, stopWhen: ai.stepCountIs(3), onError() {} });
  for await (const part of result.fullStream) {
    if (part.type === 'error') throw part.error;
  }
  request.messages.push(...(await result.responseMessages));
  return result.text;
}

export function user(content) {
  return { role: 'user', content };
}

export const clients = {
  'openai chat': chatCompletions,
  'openai responses': responses(false),
  'openai stored responses': responses(true),
  '@anthropic-ai/sdk': messages,
  '@google/genai': gemini,
  '@openai/agents': agentsSdk,
  '@ai-sdk/openai': aiSdk(aiOpenai),
  '@ai-sdk/anthropic': aiSdk(aiAnthropic),
  '@ai-sdk/google': aiSdk(createGoogleGenerativeAI({ ...settings, baseURL: `${origin}/v1beta` })),
};
