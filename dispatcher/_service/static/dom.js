// Making elements. Text only ever goes in as text, so a job's id cannot become markup.

export const byId = (id) => document.getElementById(id);

/** Attributes that begin with "on" are listeners. Empty attributes and children are left out. */
export function el(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isGiven(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

/** Replace an element's children. The focus stays with the control of the same `data-key`. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children.flat(Infinity).filter(isGiven));
  if (focused) byKey(focused)?.focus();
  return element;
}

export const byKey = (key) => document.querySelector(`[data-key="${CSS.escape(key)}"]`);

/** Leaves the same text alone, or a screen reader would say it again. */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const isGiven = (value) => value !== false && value !== null && value !== undefined;
