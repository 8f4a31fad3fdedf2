// The snapshot being edited. An edit changes one value in place, so whatever else was pasted stays.
// A location is a list of keys and indexes, as in the service's faults.

import { compact, parse, pretty } from "./json.js";

let root = null;
let unreadable = "";

export const changes = new EventTarget();

export const isReadable = () => root !== null;
export const isLine = () => isReadable() && root.has("stations");

/** What to send. Text that is no snapshot goes as it is, so that the service says what is wrong. */
export const body = () => (root ? compact(root) : unreadable);
export const text = () => (root ? pretty(root) : unreadable);

export function load(json) {
  [root, unreadable] = [objectIn(json.replace(/^\uFEFF+/, "")), json];
  changes.dispatchEvent(new Event("load"));
  changes.dispatchEvent(new Event("change"));
}

export function get(location) {
  return location.reduce((value, step) => {
    if (value instanceof Map) return value.get(step);
    return Array.isArray(value) && typeof step === "number" ? value[step] : undefined;
  }, root);
}

/** Null is as good as no value. */
export const has = (location) => (get(location) ?? null) !== null;

export function listAt(location) {
  const list = get(location);
  return Array.isArray(list) ? list : [];
}

/** `undefined` takes the key out. */
export function set(location, value) {
  put(location, value);
  changes.dispatchEvent(new Event("change"));
}

export function removeAt(location, index) {
  set(location, listAt(location).filter((_, other) => other !== index));
}

function put(location, value) {
  const [around, step] = [location.slice(0, -1), location.at(-1)];
  if (typeof step === "number") {
    get(around)[step] = value;
    return;
  }
  if (!(get(around) instanceof Map)) put(around, new Map());
  if (value === undefined) get(around).delete(step);
  else get(around).set(step, value);
}

function objectIn(json) {
  try {
    const value = parse(json);
    return value instanceof Map ? value : null;
  } catch {
    return null;
  }
}
