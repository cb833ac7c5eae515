// The pages of resources and of prompts: a list, beside a form that fetches the one that is chosen.

import { actionForm } from './action.js';
import { explain } from './api.js';
import { block, resourceContents, wholeAnswer } from './content.js';
import { badge, card, empty, html, reveal, show, titleCard } from './dom.js';
import { fieldsOf } from './fields.js';
import { finder } from './finder.js';
import { duration, link } from './format.js';
import { ask, listAll } from './mcp.js';
import { expand, variablesOf } from './template.js';

/** `inputs` have a `name`, and perhaps a `description` and `required`. `params` makes the request of their values. */
function fetchForm(verb, method, inputs, params, draw) {
  const fields = fieldsOf({
    properties: Object.fromEntries(inputs.map(({ name, description }) => [name, { type: 'string', description }])),
    required: inputs.filter((input) => input.required).map((input) => input.name),
  });
  async function run(signal) {
    const start = performance.now();
    const { result, json } = await ask(method, params(JSON.parse(fields.json())), signal);
    return {
      summary: [badge('ok', 'good'), html('span', { class: 'muted' }, duration(performance.now() - start))],
      content: [draw(result), wholeAnswer(json)],
    };
  }
  return actionForm({ verb, controls: inputs.length > 0 && fields.element, run });
}

function resourcePanel(resource) {
  const template = resource.uriTemplate;
  const form = fetchForm(
    'Read',
    'resources/read',
    template ? variablesOf(template).map((name) => ({ name })) : [],
    (values) => ({ uri: template ? expand(template, values) : resource.uri }),
    ({ contents }) => contents.map((part) => html('div', {}, resourceContents(part))),
  );
  const badges = [template && badge('template'), resource.mimeType && badge(resource.mimeType)];
  return [titleCard(template ?? resource.uri, badges, summaryOf(resource)), card('Read it', null, form)];
}

function promptPanel(prompt) {
  const form = fetchForm(
    'Get',
    'prompts/get',
    prompt.arguments ?? [],
    (values) => ({ name: prompt.name, arguments: values }),
    ({ messages }) => messages.map(({ role, content }) => html('div', {}, html('h3', {}, role), block(content))),
  );
  return [titleCard(prompt.name, [], prompt.description ?? prompt.title), card('Get its messages', null, form)];
}

const summaryOf = (resource) => resource.description ?? resource.title ?? resource.name;

/** `load` gives the entries, each with a `name`, a `description` and a function that draws its `panel`. */
function libraryView(noun, title, load) {
  const list = finder(noun);
  const panel = html('div', { class: 'stack' });
  const linkTo = (name) => link(`${noun}s`, { name });
  let entries = null;
  let listed;
  let chosen;
  let drawn;

  function draw() {
    if (!entries || drawn === chosen) return;
    const entry = entries.find(({ name }) => name === chosen);
    drawn = entry ? chosen : undefined;
    const hint = chosen
      ? `There is no ${noun} ${chosen}.`
      : entries.length
        ? `Choose a ${noun}.`
        : `No source offers ${noun}s here.`;
    show(panel, entry ? entry.panel() : html('div', { class: 'card' }, empty(hint)));
    if (entry) reveal(panel);
  }

  /** The list is read again when the page is opened, but not for each entry that is chosen from it. */
  async function open(parameters, entered) {
    chosen = parameters.get('name');
    list.choose(linkTo(chosen));
    draw();
    if (!entered) return;
    try {
      entries = await load();
      if (JSON.stringify(entries) !== listed)
        list.fill(entries.map((entry) => ({ ...entry, link: linkTo(entry.name) })));
      listed = JSON.stringify(entries);
      list.element.hidden = entries.length === 0;
      draw();
    } catch (failure) {
      listed = undefined;
      list.element.hidden = false;
      list.fail(explain(failure));
    }
  }

  return {
    element: html('div', { class: 'split' }, html('h1', { class: 'unseen' }, title), list.element, panel),
    open,
  };
}

export const resourcesView = () =>
  libraryView('resource', 'Resources', async () => {
    const lists = await Promise.all([
      listAll('resources/list', 'resources'),
      listAll('resources/templates/list', 'resourceTemplates'),
    ]);
    return lists.flat().map((resource) => ({
      name: resource.uriTemplate ?? resource.uri,
      description: summaryOf(resource) ?? '',
      panel: () => resourcePanel(resource),
    }));
  });

export const promptsView = () =>
  libraryView('prompt', 'Prompts', async () =>
    (await listAll('prompts/list', 'prompts')).map((prompt) => ({
      name: prompt.name,
      description: prompt.description ?? prompt.title ?? '',
      panel: () => promptPanel(prompt),
    })),
  );
