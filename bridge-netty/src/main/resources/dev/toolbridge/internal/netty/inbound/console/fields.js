// A form's fields for a schema's properties. Values stay JSON text, since parsing them would round long numbers.

import { html, options } from './dom.js';
import { isJson } from './format.js';

const isObject = (value) => value !== null && typeof value === 'object' && !Array.isArray(value);

/** Looks through a local reference, and through a union whose other branch is null. */
function resolved(schema, root) {
  if (!isObject(schema)) return {};
  const branches = [schema.anyOf, schema.oneOf].find(Array.isArray)?.filter((branch) => branch?.type !== 'null');
  const own = branches?.length === 1 ? { ...branches[0], ...schema } : schema;
  if (typeof own.$ref !== 'string' || !own.$ref.startsWith('#/')) return own;
  return {
    ...own.$ref
      .slice(2)
      .split('/')
      .reduce((at, name) => at?.[name], root),
    ...own,
  };
}

function typeOf(schema) {
  const types = [schema.type].flat().filter((type) => typeof type === 'string' && type !== 'null');
  return types.length === 1 ? types[0] : 'JSON';
}

/** A control, and how its value is written as JSON. */
function controlFor(schema, type) {
  const choices = Array.isArray(schema.enum) ? schema.enum : type === 'boolean' ? [true, false] : null;
  if (choices) {
    const pairs = choices.map((choice) => [
      JSON.stringify(choice),
      typeof choice === 'string' ? choice : JSON.stringify(choice),
    ]);
    return [html('select', {}, options([['', ''], ...pairs])), (value) => value];
  }
  const example = 'default' in schema ? JSON.stringify(schema.default) : { array: '[]', object: '{}' }[type];
  const attributes = { placeholder: example, spellcheck: 'false', autocomplete: 'off', autocapitalize: 'off' };
  if (type === 'string') return [html('input', attributes), JSON.stringify];
  // What is not JSON is sent as a string, and the bridge says what is wrong with it.
  const spell = (value) => (isJson(value) ? value.trim() : JSON.stringify(value));
  return [
    type === 'integer' || type === 'number' ? html('input', attributes) : html('textarea', { ...attributes, rows: 2 }),
    spell,
  ];
}

/** Gives the fields' `element`, and `json()` for the arguments that they hold. An empty field is left out. */
export function fieldsOf(root) {
  const required = Array.isArray(root.required) ? root.required : [];
  const fields = Object.entries(isObject(root.properties) ? root.properties : {}).map(([name, declared], index) => {
    const schema = resolved(declared, root);
    const type = typeOf(schema);
    const [control, spell] = controlFor(schema, type);
    const hint =
      typeof schema.description === 'string' &&
      html('small', { id: `hint-${index}`, class: 'muted' }, schema.description);
    control.id = `field-${index}`;
    if (hint) control.setAttribute('aria-describedby', hint.id);
    const label = html(
      'label',
      { for: control.id },
      html('code', {}, name),
      html('small', { class: 'muted' }, ` ${type}${required.includes(name) ? ', required' : ''}`),
    );
    return {
      element: html('div', { class: 'field' }, label, control, hint),
      member: () => control.value !== '' && `${JSON.stringify(name)}:${spell(control.value)}`,
    };
  });
  return {
    element: html(
      'div',
      { class: 'fields' },
      fields.length
        ? fields.map((field) => field.element)
        : html('p', { class: 'muted' }, 'The schema names no arguments.'),
    ),
    json: () =>
      `{${fields
        .map((field) => field.member())
        .filter(Boolean)
        .join(',')}}`,
  };
}
