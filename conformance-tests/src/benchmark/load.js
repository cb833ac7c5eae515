// Load from wrk, and what it costs the server.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { HEADERS, percentile } from './client.js';
import { here } from './processes.js';

const CONNECTIONS = 32;
const FIRST_SECONDS = 3;

async function wrk(url, body, headers, pattern, seconds) {
  const lines = Object.entries({ ...HEADERS, ...headers }).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const options = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout=10s', '-s', here('calls.lua'), ...lines];
  const { stdout } = await promisify(execFile)('wrk', [...options, url, '--', body, pattern]);
  const run = JSON.parse(stdout.trim().split('\n').at(-1));
  assert.ok(
    run.calls > 0 && run.failed === 0,
    `${run.failed} of ${run.calls} answers from ${url} were wrong or missing`,
  );
  return run;
}

/** The rate of the first three seconds and, after a warm-up, the median of three runs. */
export async function measure(server, path, body, headers, pattern, timing) {
  async function run(seconds) {
    const [before, threadsBefore] = [server.cpuMicros(), server.cpuByThread()];
    const { calls, p99Ms, ...load } = await wrk(server.url + path, body, headers, pattern, seconds);
    // A thread that ends takes its time out of the sum.
    const threads = Object.entries(server.cpuByThread())
      .filter(([kind]) => kind !== 'other')
      .map(([kind, micros]) => [`${kind}Micros`, Math.max(0, micros - threadsBefore[kind]) / calls]);
    const cpuMicros = (server.cpuMicros() - before) / calls;
    return { perSecond: calls / load.seconds, cpuMicros, p99Ms, ...Object.fromEntries(threads) };
  }
  const atFirst = (await run(FIRST_SECONDS)).perSecond;
  await run(timing.warmUp);
  const runs = [await run(timing.run), await run(timing.run), await run(timing.run)];
  const median = (figure) =>
    percentile(
      runs.map((each) => each[figure]),
      0.5,
    );
  const medians = Object.keys(runs[0]).map((figure) => [figure, median(figure)]);
  return { ...Object.fromEntries(medians.filter(([, value]) => value > 0)), atFirst, memoryMb: server.residentMb() };
}
