// A long list a page at a time, so that 10,000 jobs cost no more to draw than ten do.

import { el } from "./dom.js";
import { count } from "./text.js";

export class Pager {
  #first = 0;

  constructor(name, size, redraw) {
    Object.assign(this, { name, size, redraw });
  }

  turnTo(index) {
    this.#first = index - (index % this.size);
  }

  /** `draw(item, index)` for each item on the page. */
  map(items, draw) {
    this.turnTo(Math.max(0, Math.min(this.#first, items.length - 1)));
    const page = items.slice(this.#first, this.#first + this.size);
    return page.map((item, offset) => draw(item, this.#first + offset));
  }

  /** Call this after `map`. */
  buttons(total) {
    if (total <= this.size) return null;
    const [first, end] = [this.#first, Math.min(this.#first + this.size, total)];
    // Not `disabled`, which would drop the focus on reaching either end.
    const button = (label, index, isOff) =>
      el("button", {
        "data-key": `${this.name} ${label}`,
        "aria-disabled": String(isOff),
        onclick: () => isOff || this.#go(index),
      }, label);
    return el("div", { class: "row pager", role: "group", "aria-label": `Pages of ${this.name}` },
      el("span", { class: "hint" }, `${count(first + 1)}–${count(end)} of ${count(total)}`),
      button("First", 0, first === 0),
      button("Previous", first - 1, first === 0),
      button("Next", end, end === total),
      button("Last", total - 1, end === total));
  }

  #go(index) {
    this.turnTo(index);
    this.redraw();
  }
}
