// Opens the console of the bridge whose URL is the first argument, in the Chromium that CHROMIUM names, or the one on the PATH.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after } from 'node:test';
import { chromium } from 'playwright-core';

export const BRIDGE = process.argv[2];
export const KEYS = { admin: 'admin-secret', narrow: 'narrow-secret' };

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
assert.ok(executablePath, 'Install chromium, or set CHROMIUM to its path');

const browser = await chromium.launch({
  executablePath,
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
});
after(() => browser.close());

/** Runs `use` on a new page, and fails if that threw, broke its policy, opened a dialog or asked another origin for anything. */
export async function withPage({ root = BRIDGE, hash = '', key = KEYS.admin, ...options }, use) {
  const page = await browser.newPage(options);
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('console', (message) => message.text().startsWith('Failed to load resource') || faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(root) || faults.push(request.url()));
  try {
    await page.goto(root + hash);
    if (key) await enterKey(page, key);
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

export async function enterKey(page, key) {
  await page.getByLabel('Key or token').fill(key);
  await page.keyboard.press('Enter');
}

/** Waits until `text` shows inside `within`. */
export const sees = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();

export const region = (page, name) => page.getByRole('region', { name, exact: true });
