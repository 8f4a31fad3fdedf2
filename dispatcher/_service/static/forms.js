// What the editor shows for one machine's snapshot, and for a whole shop's.

import { STATION_NAMES, checkbox, controlGroup, faultSlot } from "./controls.js";
import { el } from "./dom.js";
import * as draft from "./draft.js";
import {
  DOWNSTREAM, DOWNSTREAM_EXTRAS, EXPEDITE_AFTER, MACHINE, RESERVED, STATION, idleMachine,
} from "./fields.js";
import { machineLists, nextStationNames, stationLists, stations } from "./job-lists.js";
import { jobTable } from "./job-table.js";
import { nextStations } from "./next-stations.js";

export function machineForm(view) {
  const [queue, ...upstream] = machineLists(view.hasRoutes).map((list) => jobTable(list, view));
  const hasDownstream = view.hasRoutes ? draft.has(["downstream"]) : !isLast();
  const isInUse =
    DOWNSTREAM_EXTRAS.some((field) => draft.get(["downstream", field.name])) ||
    draft.get([EXPEDITE_AFTER.name]);
  return [
    queue,
    view.extrasChoice(),
    view.hasRoutes && [nextStations(view), suggestions(nextStationNames())],
    (hasDownstream || !view.hasRoutes) && nextMachine(view),
    el("div", { class: "part" }, upstream),
    view.fold("more", "More settings", Boolean(isInUse), () => [
      hasDownstream && controlGroup(["downstream"], DOWNSTREAM_EXTRAS),
      controlGroup([], [MACHINE, EXPEDITE_AFTER]),
    ]),
  ];
}

const isLast = () => draft.get(["downstream"]) === null;

function nextMachine(view) {
  function makeLast(wanted) {
    if (wanted) view.downstreamAside = draft.get(["downstream"]);
    draft.set(["downstream"], wanted ? null : (view.downstreamAside ?? idleMachine()));
    view.redraw();
  }

  return el("div", { class: "part", "data-group": true },
    el("div", { class: "row" },
      el("h3", {}, "Next machine, N+1"),
      el("span", { class: "end" }, checkbox("downstream", "N is the last", isLast(), makeLast))),
    !isLast() && controlGroup(["downstream"], DOWNSTREAM),
    faultSlot());
}

const suggestions = (names) =>
  el("datalist", { id: STATION_NAMES }, names.map((value) => el("option", { value })));

export function lineForm(view) {
  const names = stations().map((station) => String(draft.get([...station, "name"]) ?? ""));
  const chosen = names.indexOf(String(draft.get(["station"])));
  const onchange = (event) => draft.set(["station"], event.target.value);
  const options = names.map((value, at) => el("option", { value, selected: at === chosen }, value));
  const choice = el("select", { "data-key": "station", onchange },
    chosen < 0 && el("option", { selected: true, disabled: true }, "Choose…"), options);
  const settings = controlGroup([], [EXPEDITE_AFTER]);
  settings.prepend(el("label", { class: "wide" }, "Station that chooses (N)", choice));
  const fieldsOf = (station) =>
    view.hasRoutes || draft.has([...station, RESERVED.name]) ? [...STATION, RESERVED] : STATION;
  return [
    settings,
    view.hasRoutes && suggestions(names),
    view.extrasChoice(),
    stations().map((station, index) =>
      view.fold(`stations.${index}`, names[index], index === chosen, () => [
        controlGroup(station, fieldsOf(station)),
        stationLists(station).map((list) => jobTable(list, view)),
      ])),
  ];
}
