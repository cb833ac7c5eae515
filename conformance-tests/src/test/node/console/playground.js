// Chats, and uses the console's other pages about models, sources and past calls. PlaygroundTest starts the bridge.

import assert from 'node:assert/strict';
import { createServer, request } from 'node:http';
import { test } from 'node:test';
import { BRIDGE, KEYS, region, sees, withPage } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const LONG_NUMBER = '12345678901234567890123';

const press = (within, name) => within.getByRole('button', { name, exact: true }).click();
const follow = (within, name) => within.getByRole('link', { name, exact: true }).first().click();
const lastReply = (page) => page.locator('.reply').last();

async function say(page, message) {
  await page.getByRole('button', { name: 'Send' }).waitFor();
  await page.getByLabel('Message').fill(message);
  await page.keyboard.press('Enter');
}

test('a chat shows each round, call and cost, and the models add them up', () =>
  withPage({ hash: '#playground', key: KEYS.narrow }, async (page) => {
    await say(page, `book {"stays":[{"room":"${MARKUP}","guests":${LONG_NUMBER}}]}`);
    await sees(region(page, 'Round 1'), 'priced · 1,000 tokens in, 50 out · $0.0015');
    await sees(region(page, 'Round 1').getByRole('group', { name: 'Arguments' }), LONG_NUMBER);
    await sees(region(page, 'Round 1').getByRole('group', { name: 'Result' }), MARKUP);
    await sees(region(page, 'Round 2'), 'Message 3 says');
    assert.equal(await page.locator('main img').count(), 0);

    await say(page, 'mcp__echo {}');
    await sees(lastReply(page), /Message 5 says.*Unknown tool/);
    await sees(page, '4 rounds · 4,000 tokens in, 200 out · $0.006');

    await follow(page, 'Models');
    await sees(region(page, 'Models').getByRole('row', { name: 'priced' }), '4,000');
    await sees(region(page, 'Callers'), '$0.006 of $5.00');
    await follow(page, 'Playground');
    await press(page, 'New chat');
    await say(page, 'book {"stays":[]}');
    await sees(page, 'Message 3 says');
    assert.equal(await page.locator('.reply').count(), 1);
  }));

test('a call waits in the chat for its approval, can be stopped, and an error is said plainly', () =>
  withPage({ hash: '#playground?model=free' }, async (page) => {
    await say(page, 'mcp__echo {"text":"first"}');
    await press(lastReply(page), 'Approve');
    await sees(region(page, 'Round 2'), 'first');
    await sees(region(page, 'Round 2'), 'no price');

    await say(page, 'mcp__echo {}');
    await press(lastReply(page), 'Decline');
    await sees(lastReply(page), /says.*declined/);

    await say(page, 'mcp__state {}');
    await sees(lastReply(page), 'waits for an operator');
    await page.keyboard.press('Escape');
    await sees(lastReply(page), 'Stopped');

    await say(page, 'fail');
    await sees(lastReply(page), 'The prompt is <i>too</i> long');
    assert.equal(await page.getByLabel('Message').inputValue(), 'fail');
    await follow(page, 'Overview');
    await sees(region(page, 'Recent calls').getByRole('row', { name: 'mcp__state' }), 'cancelled');
  }));

test('an array of objects has a form, and the past call shows what became of it', () =>
  withPage({ hash: '#tools?name=book&dialect=mcp' }, async (page) => {
    const stay = (number) => page.getByRole('group', { name: `stays ${number}` });
    await stay(1).getByLabel('room').fill('dropped');
    await press(page, 'Add to stays');
    await page.keyboard.type(MARKUP);
    await stay(2).getByLabel('guests').fill('"2"');
    await press(stay(2), 'Add to extras');
    await page.keyboard.type('cot');
    await press(page, 'Remove stays 1');
    await press(page, 'Add to stays');
    await page.keyboard.press('Enter');
    await sees(page.locator('.result'), '"guests": 2');
    assert.equal(await page.locator('.schema').count(), 1);

    await follow(page, 'Overview');
    await follow(region(page, 'Recent calls').getByRole('row').nth(1).filter({ hasText: 'console_' }), 'Details');
    const shown = async (name) => JSON.parse(await page.getByRole('group', { name }).textContent());
    assert.deepEqual(await shown('What the caller sent'), { stays: [{ room: MARKUP, guests: '2', extras: ['cot'] }] });
    assert.deepEqual(await shown('What the tool got'), { stays: [{ room: MARKUP, guests: 2, extras: ['cot'] }] });
    await sees(region(page, 'What came back'), MARKUP);
  }));

test("resources are read, prompts are got, and a source's log is shown", () =>
  withPage({}, async (page) => {
    await follow(page, 'Log of broken');
    await sees(page.getByRole('group', { name: 'Log lines' }), '<b>No such table</b>');

    await follow(page, 'Prompts');
    await page.getByRole('link', { name: 'mcp__greet' }).click();
    await page.getByLabel('who').fill(MARKUP);
    await page.keyboard.press('Enter');
    await sees(page.locator('.result'), MARKUP);

    await follow(page, 'Resources');
    await page.getByRole('link', { name: /\{\w+\}/ }).click();
    await region(page, 'Read it').getByRole('textbox').fill('é 1');
    await press(page, 'Read');
    await sees(page.locator('.result'), '%C3%A9%201');
  }));

test("a source's own console works behind a proxy's prefix", async (context) => {
  const prefix = '/apps/bridge/';
  const proxy = createServer((asked, answer) => {
    if (!asked.url.startsWith(prefix)) return answer.writeHead(404).end();
    const { method, headers } = asked;
    const onward = request(BRIDGE + asked.url.slice(prefix.length), { method, headers }, (got) =>
      got.pipe(answer.writeHead(got.statusCode, got.headers)),
    );
    asked.pipe(onward);
  });
  await new Promise((listening) => proxy.listen(0, '127.0.0.1', listening));
  context.after(() => proxy.close().closeAllConnections());
  const root = `http://127.0.0.1:${proxy.address().port}${prefix}servers/mcp`;

  await withPage({ root }, async (page) => {
    await sees(page, 'only mcp');
    assert.deepEqual(await page.locator('.sources td.name').allTextContents(), ['mcp']);
    await follow(page, 'Playground');
    await say(page, 'echo {"text":"scoped"}');
    await press(page, 'Approve');
    await sees(region(page, 'Round 2'), 'scoped');
    await follow(page, 'Prompts');
    await page.getByRole('link', { name: 'greet', exact: true }).waitFor();
    await follow(page, 'Connect');
    await sees(page, `${root}/mcp`);
  });
});

test('these pages fit a phone', () =>
  withPage({ hash: '#playground', viewport: { width: 320, height: 640 } }, async (page) => {
    await say(page, `mcp__echo {"text":"${'x'.repeat(300)}"}`);
    for (const [hash, text] of [
      ['#playground', 'Decline'],
      ['#models', 'Callers'],
      ['#log?source=broken', 'No such table'],
      ['#prompts?name=mcp__greet', 'Get its messages'],
      ['#tools?name=book', 'Remove'],
    ]) {
      await page.goto(BRIDGE + hash);
      await sees(page, text);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), hash);
    }
  }));
