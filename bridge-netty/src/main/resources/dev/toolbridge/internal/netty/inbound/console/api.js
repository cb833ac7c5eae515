// Talks to the bridge. Every path is relative to the page, so the console also works under a proxy's prefix.

const STORED_KEY = 'toolbridge.key.v1';

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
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
  throw new Refusal(response.status, body?.error?.message ?? `The bridge answered with status ${response.status}`);
}

export const read = async (path, init) => (await request(path, init)).json();

export const explain = (failure) => (failure instanceof Refusal ? failure.message : 'The bridge does not answer.');
