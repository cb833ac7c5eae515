// Starts the servers under test on loopback ports, and reads what they cost from /proc.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';

export const here = (name) => path.join(import.meta.dirname, name);
export const WORK = here('../../target/benchmark');
const TICKS_PER_SECOND = Number(execFileSync('getconf', ['CLK_TCK']));
const START_TIMEOUT_MS = 60_000;
// Linux keeps 15 characters of a thread's name.
const THREADS = {
  audit: /^toolbridge-audi/,
  loop: /^toolbridge-loop/,
  workers: /^toolbridge-work/,
  collector: /^(VM|G1|GC) /,
  compiler: /^C[12] /,
  other: /^/,
};
const running = new Set();

process.on('exit', () => running.forEach((child) => child.kill()));
process.on('SIGINT', () => process.exit(130));

async function freePort() {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((closed) => probe.close(closed));
  return port;
}

/** The name and the user and system time of a process or a thread. */
function cpuOf(folder) {
  const [, name, rest] = fs.readFileSync(`${folder}/stat`, 'utf8').match(/\((.*)\) (.*)/);
  const fields = rest.split(' ');
  return { name, micros: ((Number(fields[11]) + Number(fields[12])) * 1e6) / TICKS_PER_SECOND };
}

function cpuByThread(pid) {
  const totals = Object.fromEntries(Object.keys(THREADS).map((kind) => [kind, 0]));
  for (const id of fs.readdirSync(`/proc/${pid}/task`)) {
    try {
      const { name, micros } = cpuOf(`/proc/${pid}/task/${id}`);
      totals[Object.keys(THREADS).find((kind) => THREADS[kind].test(name))] += micros;
    } catch (failure) {
      // The thread has ended since the listing.
      if (!['ENOENT', 'ESRCH'].includes(failure.code)) throw failure;
    }
  }
  return totals;
}

/** Repeats `attempt` until it does not throw. */
export async function eventually(attempt) {
  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await pause(5)) {
    try {
      return await attempt();
    } catch (failure) {
      if (Date.now() > deadline) throw failure;
    }
  }
}

/** Runs the command that `commandFor` gives for a free port, lends the server to `use`, and then stops it. */
export async function withServer(commandFor, use) {
  const port = await freePort();
  const [command, ...args] = commandFor(port);
  const log = fs.openSync(path.join(WORK, 'servers.log'), 'a');
  const startedAt = performance.now();
  const child = spawn(command, args, { stdio: ['pipe', log, log] });
  const exited = once(child, 'exit');
  running.add(child);
  const status = (field) =>
    Number(fs.readFileSync(`/proc/${child.pid}/status`, 'utf8').match(`${field}:\\s*(\\d+)`)[1]);
  try {
    await eventually(async () => {
      const socket = net.connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    });
    return await use({
      port,
      startedAt,
      pid: child.pid,
      url: `http://127.0.0.1:${port}`,
      residentMb: () => status('VmRSS') / 1024,
      peakMb: () => status('VmHWM') / 1024,
      // Of all its threads, without its children.
      cpuMicros: () => cpuOf(`/proc/${child.pid}`).micros,
      cpuByThread: () => cpuByThread(child.pid),
    });
  } finally {
    child.kill();
    await exited;
    running.delete(child);
    fs.closeSync(log);
  }
}
