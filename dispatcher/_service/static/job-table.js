// One list of jobs as a table, in which jobs are edited, added and removed.

import { control, faultSlot, keyOf } from "./controls.js";
import { byKey, el } from "./dom.js";
import * as draft from "./draft.js";
import { ID } from "./fields.js";

/**
 * `list` has a `title`, a `location`, its own `fields`, and `newJob()`.
 * `view` is the editor's: it has `pager(list)`, the `extras` to show, and `redraw()`.
 */
export function jobTable(list, view) {
  const jobs = draft.listAt(list.location);
  const [key, pager] = [keyOf(list.location), view.pager(list)];
  const fields = [ID, ...list.fields, ...view.extras()];

  function add() {
    draft.set(list.location, [...jobs, list.newJob()]);
    pager.turnTo(jobs.length);
    view.redraw();
    const id = byKey(`${key}.${jobs.length}.id`);
    id.focus();
    id.select();
  }

  function remove(index) {
    draft.set(list.location, jobs.filter((_, other) => other !== index));
    view.redraw();
    (byKey(`${key} remove ${Math.min(index, jobs.length - 2)}`) ?? byKey(`${key} add`)).focus();
  }

  function row(_, index) {
    const [job, name] = [[...list.location, index], `${list.title}, row ${index + 1}`];
    const cell = (field) => el("td", {}, control(job, field, `${name}: ${field.label}`));
    const removal = el("button", {
      class: "remove",
      "data-key": `${key} remove ${index}`,
      "aria-label": `Remove ${name}`,
      title: "Remove",
      onclick: () => remove(index),
    }, "×");
    return el("tbody", { "data-group": true, "data-key": keyOf(job), tabindex: -1 },
      el("tr", {}, fields.map(cell), el("td", { class: "narrow" }, removal)),
      el("tr", { class: "below" }, el("td", { colspan: fields.length + 1 }, faultSlot())));
  }

  const adding = { "data-key": `${key} add`, "aria-label": `Add job to ${list.title}` };
  const headings = fields.map((field) => el("th", { scope: "col" }, field.label));
  return el("div", { class: "jobs" },
    el("div", { class: "row" },
      el("h3", {}, list.title),
      jobs.length === 0 && el("span", { class: "hint" }, "none"),
      el("button", { ...adding, class: "end", onclick: add }, "Add job")),
    jobs.length > 0 && el("div", { class: "scroll" },
      el("table", { "aria-label": list.title },
        el("thead", {}, el("tr", {}, headings, el("td", {}))),
        pager.map(jobs, row))),
    pager.buttons(jobs.length));
}
