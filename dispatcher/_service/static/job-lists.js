// The lists of jobs in either kind of snapshot, as `jobTable` takes them.

import * as draft from "./draft.js";
import { ARRIVES_IN, NEXT_STATION, NEXT_TIME, TIME, TIMES, TIME_LEFT } from "./fields.js";
import { Numeral } from "./json.js";

const ONE = new Numeral("1");

export const NEXT_STATIONS = { title: "Next stations", location: ["next_stations"] };

export function nextStationNames() {
  const byName = draft.get(NEXT_STATIONS.location);
  return byName instanceof Map ? [...byName.keys()] : [];
}

export const stations = () => draft.listAt(["stations"]).map((_, index) => ["stations", index]);

export const allLists = () => (draft.isLine() ? stations().flatMap(stationLists) : machineLists());

export const allJobs = () =>
  allLists().flatMap((list) => draft.listAt(list.location)).filter((job) => job instanceof Map);

/** Whether the snapshot says where jobs go, and does not leave that to the order of a line. */
export function hasRoutes() {
  const [ofShop, ofJob] = draft.isLine()
    ? [draft.listAt(["products"]).length > 0, "route"]
    : [draft.has(NEXT_STATIONS.location), NEXT_STATION.name];
  return ofShop || allJobs().some((job) => (job.get(ofJob) ?? null) !== null);
}

export function machineLists(withRoutes = false) {
  const fields = withRoutes ? [TIME, NEXT_STATION, NEXT_TIME] : [TIME, NEXT_TIME];
  return [
    list("Queue at N", ["queue"], fields),
    list("Blocked upstream", ["blocked_upstream"], fields),
    list("In process upstream", ["in_process_upstream"], [...fields, ARRIVES_IN]),
  ];
}

export function stationLists(station) {
  const name = draft.get([...station, "name"]) ?? "";
  const ahead = draft.listAt(["stations"]).length - station.at(-1);
  const waiting = (withRoutes) =>
    withRoutes ? ["route", [newStep(name)]] : [TIMES.name, Array(ahead).fill(ONE)];
  const started = (withRoutes) =>
    withRoutes ? ["route", []] : [TIMES.name, Array(ahead - 1).fill(ONE)];
  return [
    list(`Queue at ${name}`, [...station, "queue"], [TIMES], waiting),
    list(`In transit to ${name}`, [...station, "in_transit"], [TIMES, ARRIVES_IN], waiting),
    list(`In process at ${name}`, [...station, "in_process"], [TIMES, TIME_LEFT], started),
    list(`Blocked at ${name}`, [...station, "blocked"], [TIMES], started),
  ];
}

export const newStep = (station) => new Map([["station", station], [TIME.name, ONE]]);

/** `workAhead(withRoutes)` gives the key and the value of a new job's times, or of its route. */
function list(title, location, fields, workAhead) {
  function newJob(withRoutes) {
    const [next] = nextStationNames();
    const entries = fields.flatMap((field) => {
      if (field === TIMES) return [workAhead(withRoutes)];
      if (withRoutes && !next && [NEXT_STATION, NEXT_TIME].includes(field)) return [];
      return [[field.name, field === NEXT_STATION ? next : ONE]];
    });
    return new Map([["id", unusedId()], ...entries]);
  }
  return { title, location, fields, newJob };
}

function unusedId() {
  const used = new Set(allJobs().map((job) => String(job.get("id"))));
  let id = used.size + 1;
  while (used.has(String(id))) id++;
  return String(id);
}
