// A form's fields for a schema's properties. Values stay JSON text, since parsing them would round long numbers.
// Each editor has an `element`, and `json()` for its value, which is null while nothing is filled in.

import { html, options } from './dom.js';
import { isJson } from './format.js';

const MAX_INDIRECTIONS = 8;
const EMPTY = { array: '[]', object: '{}' };

let lastId = 0;

const isObject = (value) => value !== null && typeof value === 'object' && !Array.isArray(value);

const referent = (reference, root) =>
  reference
    .split('/')
    .slice(1)
    .reduce((at, name) => at?.[name.replaceAll('~1', '/').replaceAll('~0', '~')], root);

/** Looks through local references, and through unions that have one branch besides null. */
function resolved(schema, root, steps = 0) {
  if (!isObject(schema)) return {};
  const { $ref, anyOf, oneOf, allOf, ...own } = schema;
  const branches = [anyOf, oneOf, allOf].find(Array.isArray)?.filter((branch) => branch?.type !== 'null');
  const inner = /^#(\/|$)/.test($ref) ? referent(String($ref), root) : branches?.length === 1 && branches[0];
  return inner && steps < MAX_INDIRECTIONS ? { ...resolved(inner, root, steps + 1), ...own } : own;
}

function typeOf(schema) {
  const types = [schema.type].flat().filter((type) => typeof type === 'string' && type !== 'null');
  if (types.length > 0) return types.length === 1 ? types[0] : 'JSON';
  return schema.properties ? 'object' : schema.items ? 'array' : 'JSON';
}

const propertiesOf = (schema) => Object.entries(isObject(schema.properties) ? schema.properties : {});
const hasFields = (schema) => typeOf(schema) === 'object' && propertiesOf(schema).length > 0;
const hasControl = (schema) => Array.isArray(schema.enum) || !['JSON', 'array', 'object'].includes(typeOf(schema));

/** A control, and how its value is written as JSON. */
function controlFor(schema) {
  const type = typeOf(schema);
  const choices = Array.isArray(schema.enum) ? schema.enum : type === 'boolean' ? [true, false] : null;
  if (choices) {
    const pairs = choices.map((choice) => [
      JSON.stringify(choice),
      typeof choice === 'string' ? choice : JSON.stringify(choice),
    ]);
    return [html('select', {}, options([['', ''], ...pairs])), (value) => value];
  }
  const example = 'default' in schema ? JSON.stringify(schema.default) : EMPTY[type];
  const attributes = { placeholder: example, spellcheck: 'false', autocomplete: 'off', autocapitalize: 'off' };
  if (type === 'string') return [html('input', attributes), JSON.stringify];
  // What is not JSON is sent as a string, and the bridge says what is wrong with it.
  const spell = (value) => (isJson(value) ? value.trim() : JSON.stringify(value));
  return [
    type === 'integer' || type === 'number' ? html('input', attributes) : html('textarea', { ...attributes, rows: 2 }),
    spell,
  ];
}

function controlEditor(schema) {
  const [element, spell] = controlFor(schema);
  return { element, json: () => (element.value === '' ? null : spell(element.value)) };
}

/** A row for each item, with buttons that add and remove them. */
function listEditor(name, items, root, depth) {
  const rows = [];
  const button = html('button', { type: 'button', 'aria-label': `Add to ${name}`, onclick: () => focus(add()) }, 'Add');
  const element = html('div', { class: 'items' }, button);
  const focus = (row) => row.element.querySelector('input, select, textarea, summary, button').focus();
  const number = () =>
    rows.forEach((row, index) => {
      row.editor.element.ariaLabel = `${name} ${index + 1}`;
      row.remove.ariaLabel = `Remove ${name} ${index + 1}`;
    });

  function add() {
    const editor = hasFields(items) ? objectEditor(items, root, depth + 1) : controlEditor(items);
    const remove = html('button', { type: 'button', onclick: () => drop(row) }, 'Remove');
    const row = { editor, remove, element: html('div', { class: 'item' }, editor.element, remove) };
    rows.push(row);
    button.before(row.element);
    number();
    return row;
  }

  function drop(row) {
    rows.splice(rows.indexOf(row), 1);
    row.element.remove();
    number();
    button.focus();
  }

  if (depth === 0) add();
  return {
    element,
    json() {
      const values = rows.map((row) => row.editor.json()).filter(Boolean);
      return values.length ? `[${values.join(',')}]` : null;
    },
  };
}

/** Made when it is first opened, since a schema may hold itself. */
function foldedEditor(name, make) {
  let editor = null;
  const ontoggle = () => editor ?? element.append((editor = make()).element);
  const element = html('details', { ontoggle }, html('summary', {}, `Fill in ${name}`));
  return { element, json: () => editor?.json() ?? null };
}

/** Null for a value that takes a single control. */
function groupEditor(name, schema, root, depth) {
  if (Array.isArray(schema.enum)) return null;
  if (hasFields(schema)) {
    const make = () => objectEditor(schema, root, depth + 1);
    return depth === 0 ? make() : foldedEditor(name, make);
  }
  const items = resolved(schema.items, root);
  const listable = typeOf(schema) === 'array' && !schema.prefixItems && (hasFields(items) || hasControl(items));
  return listable ? listEditor(name, items, root, depth) : null;
}

function field(name, schema, required, root, depth) {
  const id = `field-${++lastId}`;
  const type = typeOf(schema);
  const hint =
    typeof schema.description === 'string' && html('small', { id: `${id}-hint`, class: 'muted' }, schema.description);
  const title = [html('code', {}, name), html('small', { class: 'muted' }, ` ${type}${required ? ', required' : ''}`)];
  const group = groupEditor(name, schema, root, depth);
  const editor = group ?? controlEditor(schema);
  editor.element.id = id;
  if (hint) editor.element.setAttribute('aria-describedby', hint.id);
  return {
    name,
    json: editor.json,
    blank: required && group ? EMPTY[type] : null,
    element: group
      ? html('fieldset', { class: 'field' }, html('legend', {}, title), hint, editor.element)
      : html('div', { class: 'field' }, html('label', { for: id }, title), editor.element, hint),
  };
}

function objectEditor(schema, root, depth) {
  const required = Array.isArray(schema.required) ? schema.required : [];
  const fields = propertiesOf(schema).map(([name, declared]) =>
    field(name, resolved(declared, root), required.includes(name), root, depth),
  );
  return {
    element: html(
      'div',
      { class: 'fields', role: depth > 0 && 'group' },
      fields.length ? fields.map((each) => each.element) : html('p', { class: 'muted' }, 'It takes no arguments.'),
    ),
    json() {
      const values = fields.map((each) => each.json());
      if (depth > 0 && !values.some(Boolean)) return null;
      const members = fields.map((each, index) => [JSON.stringify(each.name), values[index] ?? each.blank]);
      const filled = members.filter(([, value]) => value);
      return `{${filled.map((member) => member.join(':')).join(',')}}`;
    },
  };
}

/** Gives the fields' `element`, and `json()` for the arguments that they hold. An empty field is left out. */
export const fieldsOf = (root) => objectEditor(resolved(root, root), root, 0);
