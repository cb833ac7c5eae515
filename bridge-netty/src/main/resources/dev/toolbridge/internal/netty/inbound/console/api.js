// Talks to the bridge. Every path is relative to the page, so the console also works under a proxy's prefix.

const STORED_KEY = 'toolbridge.key.v1';

/** A failure whose message is for the user. It may have an HTTP `status`, and the `code` of the error. */
export class Refusal extends Error {
  constructor(message, { status, code } = {}) {
    super(message);
    Object.assign(this, { status, code });
  }
}

/** A browser may forbid storage; the key then lasts until the page is left. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

let key = withStorage((storage) => storage.getItem(STORED_KEY));

export const hasKey = () => Boolean(key);

export function setKey(next) {
  key = next;
  withStorage((storage) => (next ? storage.setItem(STORED_KEY, next) : storage.removeItem(STORED_KEY)));
}

/** Gives a response that succeeded or was not modified, and throws a Refusal for any other. */
export async function request(path, init = {}) {
  const response = await fetch(path, {
    ...init,
    headers: { ...init.headers, ...(key && { Authorization: `Bearer ${key}` }) },
  });
  if (response.ok || response.status === 304) return response;
  const body = await response.json().catch(() => null);
  const { status } = response;
  throw new Refusal(body?.error?.message ?? `The bridge answered with status ${status}`, {
    status,
    code: body?.error?.code,
  });
}

export const read = async (path, init) => (await request(path, init)).json();

/** A question that the request brings up waits in the inbox. */
export const post = (path, body, { headers, signal } = {}) =>
  request(path, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'X-Toolbridge-Questions': 'wait', ...headers },
    body,
    signal,
  });

/** The `type` and `data` of each server-sent event, as the bridge writes them: with one line of data. */
export async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const whole = (rest + read.value).split('\n\n');
    rest = whole.pop();
    for (const event of whole) {
      const lines = event.split('\n');
      const field = (name) => lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
      if (field('data')) yield { type: field('event'), data: field('data') };
    }
  }
}

export const explain = (failure) => (failure instanceof Refusal ? failure.message : 'The bridge does not answer.');
