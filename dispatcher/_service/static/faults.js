// The service's faults, each beside the field that it is about.

import { keyOf } from "./controls.js";
import { byId, byKey, el, fill } from "./dom.js";

let faults = [];

export function setFaults(latest) {
  faults = latest;
  markFaults();
}

/** The field at a location, or else the nearest thing around it, such as the job's row. */
export function placeOf(location) {
  for (let length = location.length; length > 0; length--) {
    const place = byKey(keyOf(location.slice(0, length)));
    if (place?.closest("[data-group]")) return place;
  }
  return null;
}

/** Call this again whenever the fields are redrawn. */
export function markFaults() {
  const editor = byId("editor");
  for (const slot of editor.querySelectorAll(".faults")) fill(slot);
  for (const marked of editor.querySelectorAll("[aria-invalid]")) {
    marked.removeAttribute("aria-invalid");
    marked.removeAttribute("aria-describedby");
  }
  faults.forEach(({ location, message }, index) => {
    const place = placeOf(location);
    if (!place) return;
    const slot = [...place.closest("[data-group]").querySelectorAll(".faults")].at(-1);
    const id = `fault-${index}`;
    slot.append(el("p", { id, class: "fault" }, message));
    place.setAttribute("aria-invalid", "true");
    place.setAttribute("aria-describedby", id);
  });
}
