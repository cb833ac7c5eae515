// Uses the console as a person would. ConsoleTest starts the bridge that this expects, and runs it.

import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { BRIDGE, enterKey, KEYS, region, sees, withPage } from './browser.js';

const MODEL_URL = process.argv[3];
const MARKUP = '<img src=x onerror=alert(1)>';
const ODD_TOOL = `odd/${MARKUP} & 100%?#`;
const LONG_NUMBER = '12345678901234567890123';

const toolHash = (name, more) => `#tools?${new URLSearchParams({ name, ...more })}`;

function call(key, id, name, args = {}) {
  return fetch(`${BRIDGE}v1/tool-calls?dialect=mcp`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'x-api-key': key },
    body: JSON.stringify({ jsonrpc: '2.0', id, method: 'tools/call', params: { name, arguments: args } }),
  });
}

await call(KEYS.admin, 'by_admin', 'mcp__result', { isError: true, content: [{ type: 'text', text: MARKUP }] });
await call(KEYS.narrow, MARKUP, 'book', { room: 'attic' });

test('it asks for a key, keeps it for the tab, and forgets it', () =>
  withPage({ key: null }, async (page) => {
    await enterKey(page, 'wrong');
    await sees(page, 'The key is not valid');
    await enterKey(page, 'ключ');
    await sees(page, 'only printable ASCII');
    await enterKey(page, KEYS.admin);
    await sees(page, 'by_admin');
    await page.reload();
    await sees(page, 'by_admin');
    await page.getByRole('button', { name: 'Forget key' }).click();
    assert.doesNotMatch(await page.content(), /by_admin/);
    await page.reload();
    await sees(page, 'This bridge needs a key');
  }));

test('the overview has the sources, their errors, the calls and the charts, and keeps up', () =>
  withPage({}, async (page) => {
    const row = (name) =>
      region(page, 'Sources')
        .getByRole('row')
        .filter({ has: page.getByRole('link', { name, exact: true }) });
    await sees(row('gone'), 'failed');
    await sees(row('gone'), 'no-such-program');
    await sees(row('mcp'), MARKUP);
    await sees(row('many'), '5,000 tools');
    await page
      .getByRole('img', { name: /\d+ calls, 1 failed/ })
      .locator('rect.failed')
      .waitFor();
    await page.getByRole('img', { name: /median [\d.]+ m?s/ }).waitFor();

    await call(KEYS.admin, 'later', 'mcp__echo');
    await sees(region(page, 'Recent calls'), 'later');
    await page.getByLabel('Only failed').check();
    assert.deepEqual(await page.locator('td.id').allTextContents(), ['by_admin']);

    await page.context().setOffline(true);
    await sees(page, 'The bridge does not answer');
    await page.context().setOffline(false);
    await page.locator('#trouble').waitFor({ state: 'hidden' });
  }));

test('a narrow key sees only its own', () =>
  withPage({ key: KEYS.narrow }, async (page) => {
    await sees(page, 'This key sees only its own calls');
    assert.deepEqual(await page.locator('td.id').allTextContents(), [MARKUP]);
    assert.deepEqual(await page.locator('.sources td.name').allTextContents(), ['functions']);
    await page.goto(BRIDGE + toolHash('mcp__echo'));
    await sees(page, 'Unknown tool');
    await sees(page, '1 tool');
    assert.deepEqual(await page.locator('.entries code').allTextContents(), ['book']);
  }));

test('among 5,000 tools, one is found and called by keyboard alone', () =>
  withPage({ hash: '#tools' }, async (page) => {
    await sees(page, /5,0\d\d tools/);
    assert.equal(await page.locator('.entries a').count(), 100);
    await page.locator('.entries a').last().focus();
    await page.keyboard.press('ArrowDown');
    assert.ok((await page.locator('.entries a').count()) > 100);

    await page.keyboard.press('/');
    await page.keyboard.type('SHELF 4999');
    assert.deepEqual(await page.locator('.entries code').allTextContents(), ['many__tool_4999']);
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.type('books a room');
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await sees(page, 'Try a call');
    for (
      let presses = 0;
      !(await page.getByLabel('room').evaluate((field) => field === document.activeElement));
      presses++
    ) {
      assert.ok(presses < 8, 'the form is a few tabs from the list');
      await page.keyboard.press('Tab');
    }
    await page.keyboard.type('c');
    await page.keyboard.press('Tab');
    await page.keyboard.type(LONG_NUMBER);
    await page.keyboard.press('Enter');
    await sees(page.locator('.result'), `"room": "cellar", "guests": ${LONG_NUMBER}`);
  }));

test('a schema stands beside a dialect, with what changed', () =>
  withPage({ hash: toolHash('book') }, async (page) => {
    await page.getByLabel('guests').fill('2');
    await page.getByLabel('Dialect').selectOption('openai-strict');
    await sees(page.getByRole('group', { name: 'For openai-strict' }).locator('ins'), '"additionalProperties": false');
    await sees(page.getByRole('group', { name: 'Original' }), `"maximum": ${LONG_NUMBER}`);
    await sees(page.getByRole('list', { name: 'Notes' }), '/properties/guests');

    await page.getByRole('button', { name: 'Call' }).click();
    await sees(page.locator('.result'), /room/);
    await sees(page.getByRole('status'), 'failed');
    await page.getByLabel('Edit as JSON').check();
    assert.deepEqual(JSON.parse(await page.getByLabel('Arguments as JSON').inputValue()), { guests: 2 });
    await page.getByLabel('Arguments as JSON').fill('{"room":');
    await page.keyboard.press('Control+Enter');
    await sees(page, 'The arguments are not JSON');
  }));

test('a call that hangs can be cancelled', () =>
  withPage({ hash: toolHash('mcp__hold') }, async (page) => {
    await page.getByRole('button', { name: 'Call' }).click();
    const inFlight = async () =>
      (await (await fetch(`${BRIDGE}health`, { headers: { 'x-api-key': KEYS.admin } })).json()).callsInFlight;
    while ((await inFlight()) === 0);
    await page.getByRole('button', { name: 'Cancel' }).click();
    await sees(page, 'Cancelled');
    await page.getByRole('link', { name: 'Overview' }).click();
    await sees(region(page, 'Recent calls'), 'cancelled');
  }));

test("a tool's text stays text", () =>
  withPage({ hash: '#tools' }, async (page) => {
    await sees(page, /5,0\d\d tools/);
    await page.getByLabel('Search tools').fill('onerror');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: ODD_TOOL }).waitFor();
    await sees(page.locator('.description'), MARKUP);
    await page.getByRole('textbox', { name: MARKUP }).fill(MARKUP);
    await page.keyboard.press('Enter');
    await sees(page.locator('.result'), MARKUP);
    assert.equal(await page.locator('main img').count(), 0);
  }));

test('every page fits a phone, in light and in dark', async () => {
  const backgrounds = new Set();
  for (const colorScheme of ['light', 'dark']) {
    await withPage({ colorScheme, viewport: { width: 320, height: 640 } }, async (page) => {
      for (const [hash, text] of [
        ['#overview', 'by_admin'],
        [toolHash(ODD_TOOL), 'Try a call'],
        ['#connect', 'claude mcp add'],
      ]) {
        await page.goto(BRIDGE + hash);
        await sees(page, text);
        await page.waitForFunction(() => document.documentElement.scrollWidth <= innerWidth);
      }
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    });
  }
  assert.equal(backgrounds.size, 2);
});

test('the snippets run as they are shown', () =>
  withPage({ hash: '#connect', key: KEYS.narrow }, async (page) => {
    const env = {
      PATH: process.env.PATH,
      TOOLBRIDGE_KEY: KEYS.narrow,
      MODEL: 'any',
      OPENAI_API_KEY: 'none',
      OPENAI_BASE_URL: MODEL_URL,
    };
    const run = async (program, ...args) =>
      (await promisify(execFile)(program, args, { env, cwd: import.meta.dirname })).stdout;
    const node = (script) => run(process.execPath, '--input-type=module', '-e', script);
    const snippet = async (title) => {
      await page.getByRole('radio', { name: title, exact: true }).check();
      return page.getByRole('group', { name: 'Snippet' }).textContent();
    };

    assert.equal(JSON.parse(await snippet('Cursor')).mcpServers.toolbridge.url, `${BRIDGE}mcp`);
    for (const title of ['Codex', 'Codex (models)', 'gemini-cli', 'opencode', 'Python']) {
      assert.ok((await snippet(title)).includes(BRIDGE), title);
    }
    assert.match(await run('sh', '-c', await snippet('curl')), /"name":"book"/);
    assert.match(await node(await snippet('OpenAI SDK')), /Booked: .*attic/);
    assert.match(await node(await snippet('JavaScript')), /Booked: .*attic/);
    await page.getByLabel('Tools of').selectOption('functions');
    assert.match(await snippet('MCP SDK'), /\/servers\/functions"/);
    assert.match(await node(await snippet('MCP SDK')), /'book'/);
    assert.doesNotMatch(await page.content(), new RegExp(KEYS.narrow));
  }));
