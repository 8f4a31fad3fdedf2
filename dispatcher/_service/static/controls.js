// Inputs that are tied to a value in the draft. Their `data-key` is the value's location.

import { el } from "./dom.js";
import * as draft from "./draft.js";
import { compact, numeralOrText } from "./json.js";

/** A station's name may be a step of a location, and may hold a dot. */
export const keyOf = (location) =>
  location.map((step) => String(step).replace(/[\\.]/g, "\\$&")).join(".");

export const STATION_NAMES = "station-names";

/** The input for `field` of the object at `owner`. */
export function control(owner, field, label) {
  const location = [...owner, field.name];
  const value = draft.get(location);
  const common = { "data-key": keyOf(location), "aria-label": label, class: field.kind };
  if (field.kind === "flag") {
    const onchange = (event) => draft.set(location, event.target.checked || undefined);
    return el("input", { ...common, type: "checkbox", checked: value === true, onchange });
  }
  // Not type="number", which hands over nothing at all for a slip such as "1o".
  return el("input", {
    ...common,
    value: shown(value),
    placeholder: field.placeholder,
    list: field.namesStation && STATION_NAMES,
    inputmode: field.kind === "number" && "decimal",
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    oninput: (event) => draft.set(location, typed(event.target.value, field)),
  });
}

/** Labelled inputs side by side, with room for their faults below. */
export function controlGroup(owner, fields) {
  const labelled = fields.map((field) => el("label", {}, field.label, control(owner, field)));
  return el("div", { class: "fields", "data-group": true }, labelled, faultSlot());
}

export const faultSlot = () => el("div", { class: "faults" });

export function checkbox(key, label, checked, change) {
  const onchange = (event) => change(event.target.checked);
  const box = el("input", { type: "checkbox", "data-key": key, checked, onchange });
  return el("label", { class: "check" }, box, label);
}

export function shown(value) {
  if (value === undefined || value === null) return "";
  if (Array.isArray(value)) return value.map(compact).join(", ");
  return typeof value === "string" ? value : compact(value);
}

function typed(text, field) {
  if (field.kind === "text") return text || undefined;
  if (field.kind === "numbers") {
    // "2,5" may be one time or two, so it is left whole and the service refuses it.
    return text.split(/,?(?:\s+|$)|;/).filter(Boolean).map(numeralOrText);
  }
  return text.trim() ? numeralOrText(text.trim()) : field.empty;
}
