// The next stations of one machine's snapshot, in which jobs go different ways.

import { control, faultSlot, keyOf } from "./controls.js";
import { el } from "./dom.js";
import * as draft from "./draft.js";
import { DOWNSTREAM, DOWNSTREAM_EXTRAS, idleMachine } from "./fields.js";
import { NEXT_STATIONS, nextStationNames } from "./job-lists.js";
import { addKey, removeButton, startTyping, table, tableRow } from "./table.js";

export function nextStations(view) {
  const { title, location } = NEXT_STATIONS;
  const [names, pager] = [nextStationNames(), view.pager(NEXT_STATIONS)];
  const fields = [...DOWNSTREAM, ...view.chosen(DOWNSTREAM_EXTRAS)];
  const newName = el("input", {
    "data-key": addKey(location),
    "aria-label": "Name of a new next station",
    placeholder: "Name",
    autocomplete: "off",
    size: 10,
    required: true,
  });

  function add(event) {
    event.preventDefault();
    const name = newName.value;
    if (!names.includes(name)) draft.set([...location, name], idleMachine());
    pager.turnTo(nextStationNames().indexOf(name));
    view.redraw();
    startTyping([...location, name, fields[0].name]);
  }

  function row(name, index) {
    const [station, label] = [[...location, name], `Next station ${name}`];
    const cells = fields.map((field) =>
      el("td", {}, control(station, field, `${label}: ${field.label}`)));
    const removal = removeButton(location, index, label, () => {
      draft.set(station, undefined);
      view.redraw();
    });
    return tableRow(station, [el("th", { scope: "row" }, name), ...cells], removal);
  }

  const headings = ["Station", ...fields.map((field) => field.label)];
  return el("div", { class: "part jobs", "data-group": true, "data-key": keyOf(location) },
    el("div", { class: "row" },
      el("h3", {}, title),
      names.length === 0 && el("span", { class: "hint" }, "none"),
      el("form", { class: "row end", onsubmit: add }, newName, el("button", {}, "Add station"))),
    names.length > 0 && table(title, headings, pager.map(names, row)),
    pager.buttons(names.length),
    view.extrasChoice(DOWNSTREAM_EXTRAS, "More columns for next stations"),
    faultSlot());
}
