// Answers questions in the console's inbox. OfficialHostsTest starts the bridge that this expects, and runs it.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BRIDGE, KEYS, sees, withPage } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const LONG_NUMBER = '12345678901234567890123';
const PHONE = { width: 375, height: 740 };

const FORM = {
  message: `Who is the table for? ${MARKUP}`,
  requestedSchema: {
    type: 'object',
    required: ['name', 'room'],
    properties: {
      name: { type: 'string', title: 'Name', description: 'As on the booking', minLength: 2 },
      seats: { type: 'integer', title: 'Seats', default: 2 },
      room: { type: 'string', title: 'Room', oneOf: [{ const: 'r1', title: 'Terrace' }] },
      smoking: { type: 'boolean', title: 'Smoking' },
      extras: { type: 'array', title: 'Extras', items: { type: 'string', enum: ['cake', 'flowers'] } },
    },
  },
};

async function call(tool, body, signal) {
  const response = await fetch(`${BRIDGE}v1/tools/${tool}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'x-api-key': KEYS.narrow, 'X-Toolbridge-Questions': 'wait' },
    body,
    signal,
  });
  return response.text();
}

const ask = (params, signal) =>
  call('crm__t', JSON.stringify({ ask: { method: 'elicitation/create', params } }), signal);
const card = (page, name) => page.getByRole('form', { name });
const press = (within, name) => within.getByRole('button', { name }).click();

test('an approval shows its arguments exactly, and only to those who may answer it', () =>
  withPage({ key: KEYS.narrow }, async (page) => {
    const wiped = call('wipe', '{}');
    const refunded = call('refund', `{"cents":${LONG_NUMBER},"note":"${MARKUP}\u202e"}`);
    await page.getByRole('link', { name: /Inbox\s*1/ }).click();
    await sees(card(page, 'Approval: refund'), LONG_NUMBER);
    await sees(card(page, 'Approval: refund'), `${MARKUP}\\u202e`);
    await press(page, 'Approve');
    assert.match(await refunded, new RegExp(LONG_NUMBER));
    await sees(page, 'No call is waiting');

    await withPage({ hash: '#inbox' }, async (operator) => {
      await sees(card(operator, 'Approval: wipe'), 'Called by key:narrow');
      await press(operator, 'Decline');
      assert.match(await wiped, /declined/);
    });
  }));

test('on a phone, a form keeps what is typed, says what does not fit, and sends the rest', () =>
  withPage({ hash: '#inbox', viewport: PHONE }, async (page) => {
    const booked = ask(FORM);
    const form = card(page, 'Form: crm__t');
    await sees(form, MARKUP);
    await form.getByLabel('Name').fill('A');
    await form.getByLabel('Room').selectOption('Terrace');
    await form.getByLabel('flowers').check();

    const leaving = new AbortController();
    const left = [
      ask(
        { mode: 'url', message: 'Pay the deposit first.', url: 'https://pay.example/deposit?booking=7' },
        leaving.signal,
      ),
      ask({ mode: 'url', message: 'Run this.', url: 'javascript:alert(1)' }, leaving.signal),
      call('wipe', '{"customer":"first@shop.example","keep":["invoices"]}', leaving.signal),
    ].map((pending) => pending.catch(() => 'left'));
    await sees(page, 'not the address of a web page');
    await sees(page, 'Operators only');
    await sees(page, 'Open pay.example');
    assert.deepEqual(await page.locator('.question a').evaluateAll((links) => links.map((link) => link.href)), [
      'https://pay.example/deposit?booking=7',
    ]);
    await press(form, 'Send');
    await sees(form.getByRole('alert'), 'does not fit the form: ');
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

    await form.getByLabel('Name').fill('Ann');
    await page.keyboard.press('Enter');
    assert.match(
      (await booked).replaceAll('\\', ''),
      /"content":\{"name":"Ann","seats":2,"room":"r1","extras":\["flowers"\]\}/,
    );
    leaving.abort();
    await Promise.all(left);
    await sees(page, 'No call is waiting');
  }));
