// Runs a command in a network namespace that has only loopback, where one port leads to the same port outside. Whatever
// the command starts ends with it. Arguments: the port, then the command.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';

const INSIDE = '--inside';

function relay(from, to, then) {
  createServer({ noDelay: true }, (near) => pipeline(near, connect(to), near, () => {})).listen(from, then);
}

function run(command, args) {
  const child = spawn(command, args, { stdio: 'inherit' }).on('exit', (status) => process.exit(status ?? 1));
  process.on('SIGTERM', () => child.kill('SIGKILL'));
}

const loopback = (port) => ({ host: '127.0.0.1', port: Number(port), noDelay: true });

if (process.argv[2] === INSIDE) {
  const [path, port, command, ...args] = process.argv.slice(3);
  relay(loopback(port), { path }, () => run(command, args));
} else {
  const [port, ...command] = process.argv.slice(2);
  const folder = mkdtempSync(join(tmpdir(), 'isolated-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const path = join(folder, 'port');
  const namespaces = ['--map-root-user', '--net', '--pid', '--mount-proc', '--kill-child'];
  const withLoopback = ['sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
  const inside = [process.execPath, import.meta.filename, INSIDE, path, port, ...command];
  relay({ path }, loopback(port), () => run('unshare', [...namespaces, ...withLoopback, ...inside]));
}
