// Shows what a tool, a resource or a prompt holds: MCP's blocks of content.

import { code, html } from './dom.js';
import { count, indented, isJson } from './format.js';

const MAX_SHOWN_CHARS = 200_000;
const PICTURE = /^image\/(png|jpeg|gif|webp)$/;
const BASE64 = /^[\w+/=\s-]*$/;

export function text(label, whole) {
  const rest = whole.length - MAX_SHOWN_CHARS;
  return code(
    label,
    rest > 0 ? `${whole.slice(0, MAX_SHOWN_CHARS)}\n… and ${count(rest)} more characters` : indented(whole),
  );
}

/** Data that the bridge has shortened is no longer Base64. */
function binary(mimeType, data) {
  const whole = BASE64.test(data);
  if (whole && PICTURE.test(mimeType)) {
    return html('img', { class: 'picture', src: `data:${mimeType};base64,${data}`, alt: 'The picture that came back' });
  }
  const size = whole ? `${count(Math.floor(data.replace(/[=\s]/g, '').length * 0.75))} bytes` : 'too large to show';
  return html('p', { class: 'muted' }, `${mimeType ?? 'Binary data'}, ${size}`);
}

export const resourceContents = (part) => [
  html('h3', {}, [part.uri, part.mimeType].filter(Boolean).join(' · ')),
  typeof part.blob === 'string' ? binary(part.mimeType, part.blob) : text('Contents', String(part.text ?? '')),
];

export function block(content) {
  if (content?.type === 'text' && typeof content.text === 'string') return text('Result', content.text);
  if (content?.type === 'image' || content?.type === 'audio') return binary(content.mimeType, String(content.data));
  if (content?.type === 'resource' && content.resource) return html('div', {}, resourceContents(content.resource));
  return text('Result', typeof content === 'string' ? content : JSON.stringify(content));
}

/** `json` is a tool's result as text. One with no blocks is shown whole, since it may have structured content. */
export function toolResult(json) {
  const blocks = isJson(json) && JSON.parse(json).content;
  return html('div', { class: 'stack tight' }, blocks?.length ? blocks.map(block) : text('Result', json));
}

export const wholeAnswer = (json, open = false) =>
  html('details', { open }, html('summary', {}, 'The whole answer'), text('Answer', json));
