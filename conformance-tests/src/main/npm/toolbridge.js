#!/usr/bin/env node
// The npm package's command. It is JavaScript because npm cannot make a shell script a command on Windows.
import { spawn, spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const bin = dirname(fileURLToPath(import.meta.url));
const windows = process.platform === 'win32';
const { env } = process;

function fail(message) {
  console.error(`toolbridge: ${message}`);
  process.exit(2);
}

/** What toolbridge.cmd does. Going through it would have cmd.exe take the arguments apart. */
function windowsCommand() {
  const home = env.TOOLBRIDGE_JAVA_HOME || env.JAVA_HOME;
  const java = home ? join(home, 'bin', 'java') : 'java';
  const advice = 'install Java 17 or later (https://adoptium.net), and put it on the PATH or in JAVA_HOME';
  const probe = spawnSync(java, ['-fullversion'], { encoding: 'utf8', windowsHide: true });
  if (probe.status !== 0) fail(`Java was not found${home ? ` in ${home}` : ''}; ${advice}`);
  const major = /version "(?:1\.)?(\d+)/.exec(probe.stderr)?.[1];
  if (major < 17) fail(`${java} is Java ${major}, and Toolbridge needs 17 or later; ${advice}`);

  const own = [env.TOOLBRIDGE_JAVA_OPTS, env.JAVA_TOOL_OPTIONS, env.JDK_JAVA_OPTIONS].join(' ');
  const heap = /-Xm[nsx]/.test(own) ? '-XX:+UseSerialGC' : `@${join(bin, 'heap.options')}`;
  return [
    java,
    `@${join(bin, 'jvm.options')}`,
    ...(/\+Use\w*GC\b/.test(own) ? [] : [heap]),
    `-Dtoolbridge.launcher=${join(bin, 'toolbridge.cmd')}`,
    ...(env.TOOLBRIDGE_JAVA_OPTS?.match(/\S+/g) ?? []),
    '-jar',
    join(bin, '..', 'lib', 'toolbridge.jar'),
  ];
}

/** SIGKILL cannot be passed on, so a shell waits on a pipe from this process and stops the bridge if that breaks. */
function guard(pid) {
  const shell = spawn('/bin/sh', ['-c', 'read -r _ || kill "$0"', String(pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  shell.on('error', () => {});
  shell.stdin.on('error', () => {});
  return shell;
}

/** npx runs its command through a shell, which may die of a signal without passing it on. */
function stopWithParent(child) {
  const parent = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    child.kill();
  }, 250).unref();
}

const [program, ...flags] = windows ? windowsCommand() : ['/bin/sh', join(bin, 'toolbridge')];
// The bridge gets the streams themselves, so no message passes through this process.
const bridge = spawn(program, [...flags, ...process.argv.slice(2)], { stdio: 'inherit' });
bridge.on('error', (error) => fail(`cannot start ${program}: ${error.message}`));

// On Windows the console tells the bridge itself, and kill() would give it no time to finish its calls.
const signals = windows ? ['SIGINT'] : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
for (const signal of signals) process.on(signal, () => windows || bridge.kill(signal));
const shell = windows || !bridge.pid ? null : guard(bridge.pid);
if (!windows && env.npm_command === 'exec') stopWithParent(bridge);

bridge.on('exit', (status, signal) => {
  shell?.stdin.end('\n');
  process.exitCode = status ?? 1;
  if (signal) {
    process.removeAllListeners(signal);
    process.once('exit', () => process.kill(process.pid, signal));
  }
});
