// Tries the npm SDKs on a bridge whose models NpmSdksTest scripts. Arguments: the bridge's origin, then the models.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import Anthropic from '@anthropic-ai/sdk';
import { ApiError } from '@google/genai';
import * as agents from '@openai/agents';
import OpenAI from 'openai';
import { aiAnthropic, aiOpenai, anthropic, clients, google, openai, origin, streamAll, user } from './clients.mjs';

const models = process.argv.slice(3);
const serverUrl = `${origin}/servers/functions/mcp`;
const hosted = 'Use the hosted tool.';

for (const model of models) {
  for (const [name, client] of Object.entries(clients)) {
    test(`${name} holds a conversation over ${model}`, async () => {
      const asked = [];
      const say = client(model, ({ question }) => asked.push(question) && 'Me');
      assert.equal(await say('How is the tide?'), 'high in north for Me 🌊');
      assert.deepEqual(asked, ['Who?']);
      assert.equal(await say('Thanks.'), 'Goodbye after 3 results.');
    });

    test(`${name} sees an error in mid-stream over ${model}`, async () => {
      await assert.rejects(client(model, assert.fail)('Fail.'), (error) =>
        /on strike/.test(error.message + JSON.stringify(error)),
      );
    });
  }

  test(`openai approves a hosted call, and stores the response, over ${model}`, async () => {
    const request = { model, tools: [{ type: 'mcp', server_label: 'sea', server_url: serverUrl }] };
    const asked = await openai.responses.stream({ ...request, input: hosted }).finalResponse();
    const { id } = asked.output.find((item) => item.type === 'mcp_approval_request');
    const input = [{ type: 'mcp_approval_response', approval_request_id: id, approve: true }];
    const ran = await openai.responses.stream({ ...request, input, previous_response_id: asked.id }).finalResponse();
    assert.equal(ran.output.find((item) => item.type === 'mcp_call').output, 'high in north');
    assert.equal((await openai.responses.retrieve(ran.id)).output_text, 'It is high in north.');
    await openai.responses.delete(ran.id);
    await assert.rejects(openai.responses.retrieve(ran.id), OpenAI.NotFoundError);
  });

  test(`@openai/agents approves a hosted call over ${model}`, async () => {
    const tools = [agents.hostedMcpTool({ serverLabel: 'sea', serverUrl, requireApproval: 'always' })];
    const agent = new agents.Agent({ name: 'Pilot', model, tools });
    const asked = await agents.run(agent, hosted);
    assert.equal(asked.interruptions.length, 1);
    asked.state.approve(asked.interruptions[0]);
    const ran = await agents.run(agent, asked.state);
    assert.equal(ran.finalOutput, 'It is high in north.');
    assert.equal((await agents.run(agent, [...ran.history, user('Thanks.')])).finalOutput, 'Goodbye after 1 results.');
  });

  test(`@ai-sdk/openai approves a hosted call over ${model}`, async () => {
    const messages = [user(hosted)];
    const tools = { sea: aiOpenai.tools.mcp({ serverLabel: 'sea', serverUrl, requireApproval: 'always' }) };
    const request = { model: aiOpenai(model), tools, messages };
    await streamAll(request);
    const { approvalId } = messages[1].content.find((part) => part.type === 'tool-approval-request');
    const approval = { type: 'tool-approval-response', approvalId, approved: true, providerExecuted: true };
    messages.push({ role: 'tool', content: [approval] });
    assert.equal(await streamAll(request), 'It is high in north.');
    messages.push(user('Thanks.'));
    assert.equal(await streamAll(request), 'Goodbye after 1 results.');
  });

  test(`@anthropic-ai/sdk uses a hosted tool over ${model}`, async () => {
    const request = {
      model,
      max_tokens: 4096,
      messages: [user(hosted)],
      mcp_servers: [{ type: 'url', name: 'sea', url: serverUrl }],
      tools: [{ type: 'mcp_toolset', mcp_server_name: 'sea' }],
    };
    const { content } = await anthropic.beta.messages.stream(request).finalMessage();
    assert.deepEqual(content.find((block) => block.type === 'mcp_tool_use').input, { bay: 'north' });
    request.messages.push({ role: 'assistant', content }, user('Thanks.'));
    assert.equal(await anthropic.beta.messages.stream(request).finalText(), 'Goodbye after 1 results.');
  });

  test(`@ai-sdk/anthropic uses a hosted tool over ${model}`, async () => {
    const messages = [user(hosted)];
    const providerOptions = { anthropic: { mcpServers: [{ type: 'url', name: 'sea', url: serverUrl }] } };
    assert.equal(await streamAll({ model: aiAnthropic(model), messages, providerOptions }), 'It is high in north.');
    messages.push(user('Thanks.'));
    assert.equal(await streamAll({ model: aiAnthropic(model), messages, providerOptions }), 'Goodbye after 1 results.');
  });
}

test('each SDK lists the models and counts tokens', async () => {
  const model = 'openai';
  assert.ok((await Array.fromAsync(openai.models.list())).some(({ id }) => id === model));
  assert.ok((await Array.fromAsync(anthropic.models.list())).some(({ display_name }) => display_name === model));
  assert.ok((await Array.fromAsync(await google.models.list())).some(({ name }) => name === `models/${model}`));
  const { input_tokens: count } = await openai.responses.inputTokens.count({ model, input: 'Hi' });
  assert.ok(count > 0);
  assert.equal((await anthropic.messages.countTokens({ model, messages: [user('Hi')] })).input_tokens, count);
  assert.equal((await google.models.countTokens({ model, contents: 'Hi' })).totalTokens, count);
});

test('each SDK has its own error for a model that does not exist', async () => {
  await assert.rejects(clients['openai responses']('tiny')('Hi'), OpenAI.NotFoundError);
  await assert.rejects(clients['@anthropic-ai/sdk']('tiny')('Hi'), Anthropic.NotFoundError);
  await assert.rejects(
    clients['@google/genai']('tiny')('Hi'),
    (error) => error instanceof ApiError && error.status === 404,
  );
});
