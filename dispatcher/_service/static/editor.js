// The editor, and what it has open. It is not redrawn for typing, so the caret stays where it is.

import { checkbox, keyOf } from "./controls.js";
import { byId, el, fill } from "./dom.js";
import * as draft from "./draft.js";
import { markFaults } from "./faults.js";
import { JOB_EXTRAS, LINE_JOB_EXTRAS, ROUTE_JOB_EXTRAS } from "./fields.js";
import { lineForm, machineForm } from "./forms.js";
import { NEXT_STATIONS, allJobs, allLists, hasRoutes, nextStationNames } from "./job-lists.js";
import { Pager } from "./pager.js";

const ROWS_A_PAGE = 15;

function allRows() {
  const stations = nextStationNames().map((name) => draft.get([...NEXT_STATIONS.location, name]));
  return [...allJobs(), ...stations.filter((station) => station instanceof Map)];
}

class View {
  /** The next machine, kept while N is marked as the last. */
  downstreamAside;
  /** As it was loaded, so that the form stays the same when the last such job is removed. */
  hasRoutes = hasRoutes();
  #columns = new Set(allRows().flatMap((row) => [...row.keys()]));
  #folds = new Map();
  #pagers = new Map();

  redraw() {
    const form = draft.isLine() ? lineForm : machineForm;
    const unreadable = el("p", { class: "hint" }, "Mend the JSON, or load an example.");
    fill(byId("editor"), draft.isReadable() ? form(this) : unreadable);
    markFaults();
  }

  #possibleExtras() {
    if (!draft.isLine()) return JOB_EXTRAS;
    const isOffered = (field) => this.hasRoutes || this.#columns.has(field.name);
    return [...LINE_JOB_EXTRAS, ...ROUTE_JOB_EXTRAS.filter(isOffered)];
  }

  extras({ location }) {
    // A field in the wrong list is shown too, so that it can be cleared.
    const fits = ({ name, belongsIn }) =>
      !belongsIn ||
      belongsIn === location.at(-1) ||
      draft.listAt(location).some((_, index) => draft.has([...location, index, name]));
    return this.chosen(this.#possibleExtras()).filter(fits);
  }

  chosen(fields) {
    return fields.filter((field) => this.#columns.has(field.name));
  }

  showColumns(names, isShown = true) {
    for (const name of names) this.#columns[isShown ? "add" : "delete"](name);
    this.redraw();
  }

  extrasChoice(fields = this.#possibleExtras(), title = "More columns") {
    const boxes = fields.map(({ name, label }) =>
      checkbox(`column ${name}`, label, this.#columns.has(name), (isShown) =>
        this.showColumns([name], isShown)));
    return el("div", { class: "row columns", role: "group", "aria-label": title },
      el("span", { class: "hint" }, "Columns"), boxes);
  }

  pager(list) {
    const key = keyOf(list.location);
    if (!this.#pagers.has(key)) {
      this.#pagers.set(key, new Pager(list.title, ROWS_A_PAGE, () => this.redraw()));
    }
    // A route's pager may be asked for before its title is known.
    return Object.assign(this.#pagers.get(key), { name: list.title });
  }

  isOpen(key) {
    return this.#folds.get(key);
  }

  /** A part that folds away. `content()` is called only once it is open. */
  fold(key, title, startsOpen, content) {
    if (!this.#folds.has(key)) this.#folds.set(key, startsOpen);
    const open = this.isOpen(key);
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
    if (list) {
      const [index, field, step] = location.slice(list.location.length);
      this.pager(list).turnTo(index);
      if (field === "route") this.#revealStep([...list.location, index, field], step ?? 0);
    } else if (location[0] === NEXT_STATIONS.location[0]) {
      this.pager(NEXT_STATIONS).turnTo(nextStationNames().indexOf(location[1]));
    } else {
      this.#folds.set("more", true);
    }
    this.showColumns([location.at(-1)]);
  }

  #revealStep(route, step) {
    this.#folds.set(keyOf(route), true);
    this.pager({ location: route }).turnTo(step);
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
