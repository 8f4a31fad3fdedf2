// One list of jobs as a table, in which jobs are edited, added and removed.

import { control } from "./controls.js";
import { el } from "./dom.js";
import * as draft from "./draft.js";
import { ID, TIMES } from "./fields.js";
import { routeFold } from "./route.js";
import { addKey, removeButton, startTyping, table, tableRow } from "./table.js";

/**
 * `list` has a `title`, a `location`, its own `fields`, and `newJob(hasRoutes)`.
 * `view` is the editor's: it has `pager(list)`, the `extras(list)` to show, and `redraw()`.
 */
export function jobTable(list, view) {
  const [jobs, pager] = [draft.listAt(list.location), view.pager(list)];
  const hasRoute = (job) => draft.isLine() && draft.has([...job, "route"]);
  const takes = (job, field) =>
    field !== TIMES || !hasRoute(job) || draft.has([...job, TIMES.name]);
  const isTaken = (field) => jobs.some((_, index) => takes([...list.location, index], field));
  const fields = [ID, ...list.fields.filter(isTaken), ...view.extras(list)];

  function add() {
    draft.set(list.location, [...jobs, list.newJob(view.hasRoutes)]);
    pager.turnTo(jobs.length);
    view.redraw();
    startTyping([...list.location, jobs.length, ID.name]);
  }

  function row(_, index) {
    const [job, name] = [[...list.location, index], `${list.title}, row ${index + 1}`];
    const cells = fields.map((field) =>
      el("td", {}, takes(job, field) && control(job, field, `${name}: ${field.label}`)));
    const removal = removeButton(list.location, index, name, () => {
      draft.removeAt(list.location, index);
      view.redraw();
    });
    return tableRow(job, cells, removal, hasRoute(job) && routeFold([...job, "route"], name, view));
  }

  const adding = { "data-key": addKey(list.location), "aria-label": `Add job to ${list.title}` };
  return el("div", { class: "jobs" },
    el("div", { class: "row" },
      el("h3", {}, list.title),
      jobs.length === 0 && el("span", { class: "hint" }, "none"),
      el("button", { ...adding, class: "end", onclick: add }, "Add job")),
    jobs.length > 0 && table(list.title, fields.map((field) => field.label), pager.map(jobs, row)),
    pager.buttons(jobs.length));
}
