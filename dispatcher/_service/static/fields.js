// The fields that can be edited outside the JSON: their labels, and the kind of value each takes.

import { parse } from "./json.js";

const field = (name, label, more = {}) => ({ name, label, kind: "number", ...more });

export const ID = field("id", "Job", { kind: "text" });
export const TIME = field("processing_time", "Time on N (p)");
export const NEXT_TIME = field("next_processing_time", "Time on N+1 (q)");
export const TIMES = field("processing_times", "Times still to come", { kind: "numbers" });
export const ARRIVES_IN = field("arrives_in", "Arrives in");
export const TIME_LEFT = field("time_left", "Time left");

const PLACE = { kind: "text", namesStation: true };
export const NEXT_STATION =
  field("next_station", "Next station", { ...PLACE, placeholder: "leaves" });
export const STEP_STATION = field("station", "Station", { ...PLACE, placeholder: "station" });
export const STEP_TIME = field("processing_time", "Time", { placeholder: "time" });

const JOB_FACTS = [
  field("due_in", "Due in", { kind: "signed" }),
  field("waited", "Waited"),
  field("priority", "Priority", { kind: "signed" }),
  field("on_hold", "On hold", { kind: "flag" }),
];
export const JOB_EXTRAS = [
  field("remaining_work", "Remaining work"),
  field("setup_time", "Setup"),
  ...JOB_FACTS,
  field("working_due_in", "Working time until due", { kind: "signed" }),
];
export const LINE_JOB_EXTRAS = [...JOB_FACTS, field("family", "Family", { kind: "text" })];
/** Each belongs in one of a station's lists of jobs. */
export const ROUTE_JOB_EXTRAS = [
  field("outside", "Outside", { kind: "flag", belongsIn: "queue" }),
  field("blocked_for", "Blocked for", { belongsIn: "blocked" }),
];

const BUFFER_LIMIT = field("buffer_limit", "Buffer (L)", { empty: null, placeholder: "no limit" });
const MACHINES = field("parallel_machines", "Parallel machines", { placeholder: "1" });
const TRANSPORT = field("transport_time", "Transport time", { placeholder: "0" });

export const DOWNSTREAM = [
  field("workload", "Workload (W)"),
  field("time_left", "Time left (τ)"),
  field("queue_length", "Jobs waiting"),
  BUFFER_LIMIT,
];
export const DOWNSTREAM_EXTRAS = [
  MACHINES,
  TRANSPORT,
  field("down_for", "Down for", { placeholder: "0" }),
];
export const idleMachine = () =>
  parse('{"workload": 0, "time_left": 0, "queue_length": 0, "buffer_limit": null}');

export const STATION = [BUFFER_LIMIT, MACHINES, TRANSPORT];
export const RESERVED = field("reserved_machines", "Reserved machines", { placeholder: "0" });
export const MACHINE = field("machine", "Name of N", { kind: "text" });
export const EXPEDITE_AFTER = field("expedite_after", "Expedite after", { placeholder: "never" });
