// What the editor shows for one machine's snapshot, and for a whole line's.

import { checkbox, controlGroup, faultSlot } from "./controls.js";
import { el } from "./dom.js";
import * as draft from "./draft.js";
import { DOWNSTREAM, DOWNSTREAM_EXTRAS, EXPEDITE_AFTER, MACHINE, STATION } from "./fields.js";
import { machineLists, stationLists, stations } from "./job-lists.js";
import { jobTable } from "./job-table.js";
import { parse } from "./json.js";

const IDLE_MACHINE = '{"workload": 0, "time_left": 0, "queue_length": 0, "buffer_limit": null}';

export function machineForm(view) {
  const [queue, ...upstream] = machineLists().map((list) => jobTable(list, view));
  const downstream = draft.get(["downstream"]);
  const isLast = downstream === null;

  function makeLast(wanted) {
    if (wanted) view.downstreamAside = downstream;
    draft.set(["downstream"], wanted ? null : (view.downstreamAside ?? parse(IDLE_MACHINE)));
    view.redraw();
  }

  const isInUse =
    DOWNSTREAM_EXTRAS.some((field) => draft.get(["downstream", field.name])) ||
    draft.get([EXPEDITE_AFTER.name]);
  return [
    queue,
    view.extrasChoice(),
    el("div", { class: "part", "data-group": true },
      el("div", { class: "row" },
        el("h3", {}, "Next machine, N+1"),
        el("span", { class: "end" }, checkbox("downstream", "N is the last", isLast, makeLast))),
      !isLast && controlGroup(["downstream"], DOWNSTREAM),
      faultSlot()),
    el("div", { class: "part" }, upstream),
    view.fold("more", "More settings", Boolean(isInUse), () => [
      !isLast && controlGroup(["downstream"], DOWNSTREAM_EXTRAS),
      controlGroup([], [MACHINE, EXPEDITE_AFTER]),
    ]),
  ];
}

export function lineForm(view) {
  const names = stations().map((station) => String(draft.get([...station, "name"]) ?? ""));
  const chosen = names.indexOf(String(draft.get(["station"])));
  const onchange = (event) => draft.set(["station"], event.target.value);
  const options = names.map((value, at) => el("option", { value, selected: at === chosen }, value));
  const choice = el("select", { "data-key": "station", onchange },
    chosen < 0 && el("option", { selected: true, disabled: true }, "Choose…"), options);
  const settings = controlGroup([], [EXPEDITE_AFTER]);
  settings.prepend(el("label", { class: "wide" }, "Station that chooses (N)", choice));
  return [
    settings,
    view.extrasChoice(),
    stations().map((station, index) =>
      view.fold(`stations.${index}`, names[index], index === chosen, () => [
        controlGroup(station, STATION),
        stationLists(station).map((list) => jobTable(list, view)),
      ])),
  ];
}
