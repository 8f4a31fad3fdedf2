// The editor, and what it has open. It is not redrawn for typing, so the caret stays where it is.

import { checkbox, keyOf } from "./controls.js";
import { byId, el, fill } from "./dom.js";
import * as draft from "./draft.js";
import { markFaults } from "./faults.js";
import { JOB_EXTRAS, LINE_JOB_EXTRAS } from "./fields.js";
import { lineForm, machineForm } from "./forms.js";
import { allJobs, allLists } from "./job-lists.js";
import { Pager } from "./pager.js";

const ROWS_A_PAGE = 15;

const possibleExtras = () => (draft.isLine() ? LINE_JOB_EXTRAS : JOB_EXTRAS);

class View {
  /** The next machine, kept while N is marked as the last. */
  downstreamAside;
  #columns = new Set(allJobs().flatMap((job) => [...job.keys()]));
  #folds = new Map();
  #pagers = new Map();

  redraw() {
    const form = draft.isLine() ? lineForm : machineForm;
    const unreadable = el("p", { class: "hint" }, "Mend the JSON, or load an example.");
    fill(byId("editor"), draft.isReadable() ? form(this) : unreadable);
    markFaults();
  }

  extras() {
    return possibleExtras().filter((field) => this.#columns.has(field.name));
  }

  showColumns(names, isShown = true) {
    for (const name of names) this.#columns[isShown ? "add" : "delete"](name);
    this.redraw();
  }

  extrasChoice() {
    const boxes = possibleExtras().map(({ name, label }) =>
      checkbox(`column ${name}`, label, this.#columns.has(name), (isShown) =>
        this.showColumns([name], isShown)));
    return el("div", { class: "row columns", role: "group", "aria-label": "More columns" },
      el("span", { class: "hint" }, "Columns"), boxes);
  }

  pager(list) {
    const key = keyOf(list.location);
    if (!this.#pagers.has(key)) {
      this.#pagers.set(key, new Pager(list.title, ROWS_A_PAGE, () => this.redraw()));
    }
    return this.#pagers.get(key);
  }

  /** A part that folds away. `content()` is called only once it is open. */
  fold(key, title, startsOpen, content) {
    if (!this.#folds.has(key)) this.#folds.set(key, startsOpen);
    const open = this.#folds.get(key);
    const onclick = (event) => {
      event.preventDefault();
      this.#folds.set(key, !open);
      this.redraw();
    };
    const summary = el("summary", { "data-key": `fold ${key}`, onclick }, title);
    return el("details", { open }, summary, open && content());
  }

  /** Unfold and turn pages until the value at `location` is in sight, if it has a field. */
  reveal(location) {
    if (location[0] === "stations") this.#folds.set(keyOf(location.slice(0, 2)), true);
    const list = allLists().find((each) => keyOf(location).startsWith(`${keyOf(each.location)}.`));
    if (list) this.pager(list).turnTo(location[list.location.length]);
    else this.#folds.set("more", true);
    this.showColumns([location.at(-1)]);
  }
}

let view = new View();

/** Start afresh on a new snapshot. */
export function reset() {
  view = new View();
  view.redraw();
}

export const showColumns = (names) => view.showColumns(names);
export const reveal = (location) => view.reveal(location);
