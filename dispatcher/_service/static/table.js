// A table of inputs, whose rows can be added and removed and have room for their faults.

import { faultSlot, keyOf } from "./controls.js";
import { byKey, el } from "./dom.js";

export function table(title, headings, rows) {
  const cells = headings.map((heading) => el("th", { scope: "col" }, heading));
  return el("div", { class: "scroll" },
    el("table", { "aria-label": title }, el("thead", {}, el("tr", {}, cells, el("td", {}))), rows));
}

/** The row for the object at `location`. `more` goes under its cells. */
export function tableRow(location, cells, button, more) {
  return el("tbody", { "data-group": true, "data-key": keyOf(location), tabindex: -1 },
    el("tr", {}, cells, el("td", { class: "narrow" }, button)),
    el("tr", { class: "below" }, el("td", { colspan: cells.length + 1 }, more, faultSlot())));
}

export const addKey = (location) => `add ${keyOf(location)}`;

/** The button for one entry of the list at `location`. `remove()` also redraws. */
export function removeButton(location, index, name, remove) {
  const key = (place) => `remove ${place} ${keyOf(location)}`;
  function onclick() {
    remove();
    (byKey(key(index)) ?? byKey(key(index - 1)) ?? byKey(addKey(location)))?.focus();
  }
  const labels = { "aria-label": `Remove ${name}`, title: "Remove" };
  return el("button", { class: "remove", "data-key": key(index), ...labels, onclick }, "×");
}

/** Put the caret in a new row's input, ready to type over what it holds. */
export function startTyping(location) {
  const input = byKey(keyOf(location));
  input.focus();
  input.select();
}
