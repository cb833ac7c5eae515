// Numbers, times and links, as the page spells them.

const THREE_DIGITS = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const TWO_DIGITS = new Intl.NumberFormat('en', { maximumSignificantDigits: 2 });
const CENTS = new Intl.NumberFormat('en', { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s"{}[\],:]+/g;
const MAX_INDENTED_CHARS = 500_000;

export const count = (number) => number.toLocaleString('en');

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

export const percent = (share) => `${TWO_DIGITS.format(share * 100)}%`;

export const dollars = (amount) => `$${(amount < 0.1 && amount > 0 ? THREE_DIGITS : CENTS).format(amount)}`;

export const duration = (ms) =>
  ms < 999.5 ? `${(ms < 1 ? TWO_DIGITS : THREE_DIGITS).format(ms)} ms` : `${THREE_DIGITS.format(ms / 1000)} s`;

export const clock = (epochMs, timeStyle = 'medium') => new Date(epochMs).toLocaleTimeString('en-GB', { timeStyle });

/** The time of day, with the date unless it is today's. */
export function moment(epochMs) {
  const date = new Date(epochMs);
  const today = date.toDateString() === new Date().toDateString();
  return today
    ? clock(epochMs)
    : `${date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short' })} ${clock(epochMs)}`;
}

export const link = (page, parameters) => `#${page}?${new URLSearchParams(parameters)}`;

export function isJson(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Indents JSON token by token, since parsing it would round long numbers. Other text stays as it is. */
export function indented(text) {
  if (text.length > MAX_INDENTED_CHARS || !isJson(text)) return text;
  let depth = 0;
  const lineBreak = () => `\n${'  '.repeat(Math.min(depth, 40))}`;
  const spell = (token) => {
    if (token === '{' || token === '[') {
      depth++;
      return token + lineBreak();
    }
    if (token === '}' || token === ']') {
      depth--;
      return lineBreak() + token;
    }
    return token === ',' ? `,${lineBreak()}` : token === ':' ? ': ' : token;
  };
  return text.match(JSON_TOKEN).map(spell).join('');
}

/** Parses JSON into a `value` whose parts `stringify` writes with their numbers spelt as they were. */
export function exactly(text) {
  const mark = crypto.getRandomValues(new Uint32Array(4)).join('');
  const marked = text.replace(JSON_TOKEN, (token) => (/^-?\d/.test(token) ? `"${mark}${token}"` : token));
  return {
    value: JSON.parse(marked),
    stringify: (part) => JSON.stringify(part).replace(new RegExp(`"${mark}([^"]+)"`, 'g'), '$1'),
  };
}
