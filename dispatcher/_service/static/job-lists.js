// The lists of jobs in either kind of snapshot, as `jobTable` takes them.

import * as draft from "./draft.js";
import { ARRIVES_IN, NEXT_TIME, TIME, TIMES, TIME_LEFT } from "./fields.js";
import { Numeral } from "./json.js";

const ONE = new Numeral("1");

export const stations = () => draft.listAt(["stations"]).map((_, index) => ["stations", index]);

export const allLists = () => (draft.isLine() ? stations().flatMap(stationLists) : machineLists());

export const allJobs = () =>
  allLists().flatMap((list) => draft.listAt(list.location)).filter((job) => job instanceof Map);

export function machineLists() {
  return [
    list("Queue at N", ["queue"], [TIME, NEXT_TIME]),
    list("Blocked upstream", ["blocked_upstream"], [TIME, NEXT_TIME]),
    list("In process upstream", ["in_process_upstream"], [TIME, NEXT_TIME, ARRIVES_IN]),
  ];
}

export function stationLists(station) {
  const name = draft.get([...station, "name"]) ?? "";
  const ahead = draft.listAt(["stations"]).length - station.at(-1);
  return [
    list(`Queue at ${name}`, [...station, "queue"], [TIMES], ahead),
    list(`In transit to ${name}`, [...station, "in_transit"], [TIMES, ARRIVES_IN], ahead),
    list(`In process at ${name}`, [...station, "in_process"], [TIMES, TIME_LEFT], ahead - 1),
    list(`Blocked at ${name}`, [...station, "blocked"], [TIMES], ahead - 1),
  ];
}

function list(title, location, fields, stationsAhead) {
  const value = (field) => (field === TIMES ? Array(stationsAhead).fill(ONE) : ONE);
  const newJob = () => new Map([["id", unusedId()], ...fields.map((f) => [f.name, value(f)])]);
  return { title, location, fields, newJob };
}

function unusedId() {
  const used = new Set(allJobs().map((job) => String(job.get("id"))));
  let id = used.size + 1;
  while (used.has(String(id))) id++;
  return String(id);
}
