// Turns the figures into ratios and a chart.
import { PAIRS, pairName } from './apis.js';
import { PEERS } from './contenders.js';

const OWN_CALLS = ['session', 'stateless', 'tool-calls'];
const LABELS = {
  session: 'Toolbridge, 2025-11-25',
  stateless: 'Toolbridge, 2026-07-28',
  'tool-calls': 'Toolbridge, /v1/tool-calls',
  nginx: 'nginx, forwarding only',
};

export const rounded = (value) => Number(value.toPrecision(3)).toLocaleString('en-US');

/** One line for each comparison whose two sides were both measured. */
export function ratios(results) {
  const best = (pick, figure, prefix = '') =>
    pick(...Object.keys(PEERS).map((peer) => results[prefix + peer]?.[figure]));
  const lines = [];
  const compare = (name, figure, other, what) => {
    const ratio = results[name]?.[figure] / other;
    if (ratio >= 0) lines.push(`${name.padEnd(30)}${figure.padEnd(12)}${ratio.toFixed(2).padStart(6)} x ${what}`);
  };
  for (const name of OWN_CALLS) {
    compare(name, 'perSecond', best(Math.max, 'perSecond'), 'the best peer');
    compare(name, 'p99Ms', best(Math.min, 'p99Ms'), 'the best peer');
    compare(name, 'memoryMb', best(Math.min, 'memoryMb'), 'the best peer');
  }
  for (const name of [...OWN_CALLS, 'function']) compare(name, 'cpuMicros', results.nginx?.cpuMicros, 'nginx');
  for (const [client, provider] of PAIRS) {
    const [pair, peer] = [pairName(client, provider), client === provider ? 'portkey' : 'portkey-translated'];
    compare(`request-${pair}`, 'perSecond', results[`request-${peer}`]?.perSecond, 'the peer');
    compare(`request-${pair}`, 'cpuMicros', results['request-nginx']?.cpuMicros, 'nginx');
    compare(`chunks-${pair}`, 'cpuMicros', results['chunks-nginx']?.cpuMicros, 'nginx');
  }
  for (const [name, { perSecond }] of Object.entries(results)) compare(name, 'atFirst', perSecond, 'its warm rate');
  compare('production', 'cpuMicros', results['nginx-tls']?.cpuMicros, 'nginx with TLS');
  compare('start', 'ms', best(Math.min, 'ms', 'start-'), 'the best peer');
  for (const [large, small] of [
    ['tools-5000', 'tools-500'],
    ['payload-10mb', 'payload-1mb'],
    ['history-4000', 'history-400'],
  ]) {
    Object.entries(results[small] ?? {}).forEach(([figure, value]) => compare(large, figure, value, small));
  }
  return lines;
}

/** Calls a second as an SVG bar chart, which reads on a light and on a dark page. */
export function chart(results) {
  const names = [...OWN_CALLS, 'nginx', ...Object.keys(PEERS)].filter((name) => results[name]);
  const most = Math.max(...names.map((name) => results[name].perSecond));
  const bars = names.map((name, row) => {
    const { perSecond } = results[name];
    const [y, width] = [34 + row * 28, Math.round((perSecond / most) * 400)];
    return `<text x="190" y="${y + 15}" text-anchor="end">${LABELS[name] ?? name}</text>
<rect x="200" y="${y}" width="${width}" height="20" fill="${OWN_CALLS.includes(name) ? '#2f7de1' : '#8b949e'}"/>
<text x="${208 + width}" y="${y + 15}">${rounded(perSecond)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="680" height="${44 + names.length * 28}" font-family="sans-serif" font-size="14" fill="#737d87" role="img">
<text x="200" y="20" font-weight="bold">Tool calls a second, 32 connections, one stdio server</text>
${bars.join('\n')}
</svg>
`;
}
