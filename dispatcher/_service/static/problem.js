// Why there is no decision, with a way to each fault.

import { keyOf } from "./controls.js";
import { byId, el, fill } from "./dom.js";
import * as draft from "./draft.js";
import { reveal } from "./editor.js";
import { placeOf, setFaults } from "./faults.js";
import { focusJson, showJsonFault } from "./source.js";
import { showVerdict } from "./verdict.js";

const MOST_LISTED = 8;
const ABOUT_THE_INPUT = ["invalid_input", "invalid_json", "too_large"];

export function showProblem(problem, retry) {
  const faults = problem.faults.filter((fault) => fault.path && problem.code === "invalid_input");
  const isInput = ABOUT_THE_INPUT.includes(problem.code);
  const canRetry = !isInput && problem.code !== "unauthorized";
  showVerdict("refused", "No decision", problem.detail);
  setFaults(faults);
  const isInJson = !draft.isReadable() || faults.some((fault) => !placeOf(fault.location));
  showJsonFault(isInput && isInJson ? problem.detail : "");
  fill(byId("problem"),
    faults.length > 0 &&
      el("ul", { "aria-label": "Faults" }, faults.slice(0, MOST_LISTED).map(item)),
    canRetry && el("button", { "data-key": "retry", onclick: retry }, "Try again"));
}

export function clearProblem() {
  setFaults([]);
  showJsonFault("");
  fill(byId("problem"));
}

function item({ path, location, message }) {
  function onclick() {
    reveal(location);
    const place = placeOf(location);
    const isStep = place?.matches(".step") && place.dataset.key === keyOf(location);
    if (isStep) place.querySelector("input").focus();
    else if (place?.matches("input:not([data-key=downstream]), select")) place.focus();
    else focusJson();
  }
  return el("li", {}, el("button", { class: "link", onclick }, path), " ", message);
}
