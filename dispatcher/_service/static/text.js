// Values as people read them.

import { el } from "./dom.js";

/** Six digits, as in the service's reasons, and a dash for no value. */
export function number(value) {
  if (value === null) return "–";
  return String(Math.abs(value) >= 1e5 ? Math.round(value) : Number(Number(value).toPrecision(6)));
}

export const count = (value) => value.toLocaleString("en");

/** A job's id, kept from reordering the text around it if it runs right to left. */
export const jobId = (id) => el("bdi", { class: "id" }, id);
