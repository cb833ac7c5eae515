// How the stand-in provider paces itself.
export const CHUNKS = 250;
export const CHUNK_GAP_MS = 20;
export const THINK_MS = 500;
