// URI templates (RFC 6570), for values that are strings.

const EXPRESSION = /\{([+#./;?&]?)([^{}]*)\}/g;
const SEPARATORS = { '': ',', '+': ',', '#': ',', '?': '&' };

/** Each variable of an expression, with the most characters of it that count. */
const variablesIn = (list) => list.split(',').map((variable) => variable.replace(/\*$/, '').split(':'));

export const variablesOf = (template) => [
  ...new Set([...template.matchAll(EXPRESSION)].flatMap(([, , list]) => variablesIn(list).map(([name]) => name))),
];

export const expand = (template, values) =>
  template.replace(EXPRESSION, (_, operator, list) => {
    const encode = /[+#]/.test(operator)
      ? (value) => encodeURI(value).replace(/%25([\da-f]{2})/gi, '%$1')
      : encodeURIComponent;
    const parts = variablesIn(list)
      .filter(([name]) => Object.hasOwn(values, name))
      .map(
        ([name, length]) =>
          (/[;?&]/.test(operator) ? `${name}=` : '') + encode([...values[name]].slice(0, length).join('')),
      );
    return parts.length ? operator.replace('+', '') + parts.join(SEPARATORS[operator] ?? operator) : '';
  });
