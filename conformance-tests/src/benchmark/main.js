// Runs the benchmarks that the arguments name, or all of them. A wrong or missing answer ends the run.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { CAPACITY } from './capacity.js';
import { CHAT_WORK } from './chat.js';
import { MODEL_REQUESTS } from './model-requests.js';
import { NOISY_NEIGHBOUR } from './noisy-neighbour.js';
import { WORK } from './processes.js';
import { chart, ratios, rounded } from './report.js';
import { THROUGHPUT } from './throughput.js';

const ALL = { ...THROUGHPUT, ...MODEL_REQUESTS, ...CHAT_WORK, ...CAPACITY, ...NOISY_NEIGHBOUR };
const options = { 'warm-up': { type: 'string', default: '15' }, seconds: { type: 'string', default: '5' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
const timing = { warmUp: Number(values['warm-up']), run: Number(values.seconds) };

if (
  Object.keys(values).length > 2 ||
  positionals.some((name) => !ALL[name]) ||
  !(timing.warmUp >= 1 && timing.run >= 1)
) {
  console.error(
    `usage: benchmark [--warm-up SECONDS] [--seconds SECONDS] [NAME...]\n       benchmark jmh [JMH OPTIONS]`,
  );
  console.error(`names: ${Object.keys(ALL).join(' ')}`);
  process.exit(2);
}

console.log(`${os.availableParallelism()} x ${os.cpus()[0].model}, Node ${process.version}\n`);
const results = {};
for (const name of positionals.length ? positionals : Object.keys(ALL)) {
  results[name] = await ALL[name](timing);
  console.log(
    name.padEnd(30) +
      Object.entries(results[name])
        .map(([figure, value]) => `${figure} ${rounded(value)}`.padEnd(22))
        .join('')
        .trimEnd(),
  );
}
console.log(['', ...ratios(results)].join('\n'));
fs.writeFileSync(path.join(WORK, 'results.json'), JSON.stringify(results, null, 2));
fs.writeFileSync(path.join(WORK, 'performance.svg'), chart(results));
process.exit(0);
