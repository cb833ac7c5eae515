// The fields of a form that a source asks a person to fill in: MCP's flat schemas, with their titles and defaults.

import { html, options } from './dom.js';

const INPUT_TYPES = { email: 'email', uri: 'url', date: 'date' };

let lastId = 0;

/** Pairs of a value and its text, or null if the field takes anything. */
function choicesOf(schema) {
  const titled = [schema?.oneOf, schema?.anyOf].find(Array.isArray);
  if (titled) return titled.map((choice) => [choice?.const, String(choice?.title ?? choice?.const)]);
  if (!Array.isArray(schema?.enum)) return null;
  return schema.enum.map((value, index) => [value, String(schema.enumNames?.[index] ?? value)]);
}

function several(schema) {
  const boxes = (choicesOf(schema.items) ?? []).map(([value, text]) => {
    const box = html('input', { type: 'checkbox', checked: [schema.default].flat().includes(value) });
    return { value, box, label: html('label', { class: 'option' }, box, text) };
  });
  const labels = boxes.map(({ label }) => label);
  return [
    html('div', { class: 'row', role: 'group' }, labels),
    () => boxes.filter(({ box }) => box.checked).map(({ value }) => value),
  ];
}

function one(choices, schema, required) {
  const pairs = choices.map(([, text], index) => [String(index), text]);
  const chosen = String(choices.findIndex(([value]) => value === schema.default));
  const select = html('select', { required }, options([['', ''], ...pairs], chosen));
  return [select, () => choices[select.value]?.[0]];
}

/** A control, and a function that gives its value, or undefined for none. */
function controlFor(schema, required) {
  if (schema.type === 'array') {
    const [group, chosen] = several(schema);
    return [group, () => (required || chosen().length ? chosen() : undefined)];
  }
  const choices =
    schema.type === 'boolean'
      ? [
          [true, 'Yes'],
          [false, 'No'],
        ]
      : choicesOf(schema);
  if (choices) return one(choices, schema, required);
  const numeric = schema.type === 'number' || schema.type === 'integer';
  const input = html('input', {
    type: numeric ? 'number' : (INPUT_TYPES[schema.format] ?? 'text'),
    step: schema.type === 'number' && 'any',
    placeholder: schema.format === 'date-time' && '2030-01-31T09:00:00Z',
    value: schema.default,
    autocomplete: 'off',
    required,
  });
  return [input, () => (input.value === '' ? undefined : numeric ? Number(input.value) : input.value)];
}

/** Gives the form's `element`, and `content()` for what it holds. The bridge checks that. */
export function formOf(root) {
  const fields = Object.entries(root.properties ?? {}).map(([name, declared]) => {
    const schema = declared ?? {};
    const required = [root.required].flat().includes(name);
    const [control, value] = controlFor(schema, required);
    control.id = `answer-${++lastId}`;
    const label = html(
      'label',
      { id: `${control.id}-label`, for: control.id },
      String(schema.title ?? name),
      !required && html('small', { class: 'muted' }, ' optional'),
    );
    const hint =
      typeof schema.description === 'string' &&
      html('small', { id: `${control.id}-hint`, class: 'muted' }, schema.description);
    control.setAttribute('aria-labelledby', label.id);
    if (hint) control.setAttribute('aria-describedby', hint.id);
    return { name, value, element: html('div', { class: 'field' }, label, control, hint) };
  });
  return {
    element:
      fields.length > 0 &&
      html(
        'div',
        { class: 'fields' },
        fields.map((field) => field.element),
      ),
    content: () => Object.fromEntries(fields.map(({ name, value }) => [name, value()])),
  };
}
