// A stand-in for a user's machine: a folder outside the checkout, and an environment in which no Java can be found.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../../../../..', import.meta.url));
export const which = (name) => execFileSync('sh', ['-c', 'command -v "$0"', name], { encoding: 'utf8' }).trim();

/** The path of the release file whose name ends so. */
export function released(ending) {
  const target = join(checkout, 'conformance-tests/target');
  const version = /^version=(.*)/m.exec(fs.readFileSync(join(target, 'maven-archiver/pom.properties'), 'utf8'))[1];
  const file = join(target, `toolbridge-${version}${ending}`);
  assert.ok(fs.existsSync(file), `${file} is missing; run bin/release`);
  return file;
}

export async function until(condition, what) {
  const deadline = Date.now() + 120_000;
  while (!condition()) {
    assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
    await pause(50);
  }
}

const TOOLS = `cat cksum date dirname env find grep head ln mkdir mv node npm npx readlink rm sh sleep tail touch
  tr uname`.split(/\s+/);

export class Machine {
  root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'toolbridge-release-')));
  home = this.folder('home');
  env = { PATH: this.folder('path'), HOME: this.home, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  user = {};
  #started = [];

  constructor() {
    for (const tool of TOOLS) fs.symlinkSync(which(tool), join(this.env.PATH, tool));
    after(() => {
      this.#started.forEach((child) => child.kill());
      execFileSync('chmod', ['-R', 'u+w', this.root]);
      fs.rmSync(this.root, { recursive: true, maxRetries: 5 });
    });
  }

  folder(name) {
    fs.mkdirSync(join(this.root, name), { recursive: true });
    return join(this.root, name);
  }

  file(name, text, mode = 0o644) {
    this.folder(join(name, '..'));
    fs.writeFileSync(join(this.root, name), text, { mode });
    return join(this.root, name);
  }

  /** Unpacks an archive, with new file times as npm gives them, and returns its top folder. */
  unpack(archive, name) {
    execFileSync('tar', ['-xmzf', archive, '--strip-components=1', '-C', this.folder(name)]);
    return join(this.root, name);
  }

  /** Root may write anywhere, so from here on its commands run as nobody. */
  makeReadOnly(folder) {
    execFileSync('chmod', ['-R', 'a-w', folder]);
    if (process.getuid() !== 0) return;
    this.user = { uid: 65534, gid: 65534 };
    fs.chmodSync(this.root, 0o755);
    fs.chownSync(this.home, 65534, 65534);
  }

  start([program, ...args], env = {}) {
    const child = spawn(program, args, { cwd: this.home, env: { ...this.env, ...env }, ...this.user });
    this.#started.push(child);
    Object.assign(child, { out: '', err: '', closed: once(child, 'close') });
    child.stdout.setEncoding('utf8').on('data', (text) => (child.out += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (child.err += text));
    child.stdin.on('error', () => {});
    child.says = async (text) => {
      await until(() => (child.out + child.err).includes(text) || child.stdout.closed, text);
      assert.ok((child.out + child.err).includes(text), child.out + child.err);
    };
    return child;
  }

  async run(command, { env, status = 0 } = {}) {
    const child = this.start(command, env);
    child.stdin.end();
    await child.closed;
    assert.equal(child.exitCode, status, child.out + child.err);
    return child;
  }

  /** Starts `serve --stdio` as an MCP host does. Anything but its answers on standard output fails a request. */
  async host(command, config, env) {
    const file = this.file('toolbridge.json', JSON.stringify(config));
    const child = this.start([...command, 'serve', '--stdio', '--config', file], env);
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const send = (message) => child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
    let id = 0;
    child.request = async (method, params) => {
      send({ id: ++id, method, params });
      for (;;) {
        const line = await lines.next();
        assert.ok(!line.done, child.err);
        const message = JSON.parse(line.value);
        if (message.id === id) return message.result ?? assert.fail(line.value);
      }
    };
    child.end = async () => {
      child.stdin.end();
      assert.deepEqual(await child.closed, [0, null], child.err);
    };
    const clientInfo = { name: 'release-test', version: '1' };
    await child.request('initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo });
    send({ method: 'notifications/initialized' });
    return child;
  }

  /** The command lines of the processes that were started here and still run. */
  processes() {
    return fs
      .readdirSync('/proc')
      .filter((pid) => /^\d+$/.test(pid))
      .flatMap((pid) => {
        try {
          const ours = fs.readlinkSync(`/proc/${pid}/cwd`).startsWith(this.root);
          return ours ? [fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ')] : [];
        } catch {
          return [];
        }
      });
  }

  nothingIsLeft() {
    return until(() => this.processes().length === 0, 'every process to end');
  }
}
