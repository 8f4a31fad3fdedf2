// A job's route: a line to read, which unfolds into its steps to edit.

import { control, faultSlot, keyOf, shown } from "./controls.js";
import { el } from "./dom.js";
import * as draft from "./draft.js";
import { STEP_STATION, STEP_TIME } from "./fields.js";
import { newStep } from "./job-lists.js";
import { addKey, removeButton, startTyping } from "./table.js";
import { count } from "./text.js";

const MOST_STEPS_IN_WORDS = 8;

/** `job` is the job's name in labels. */
export function routeFold(route, job, view) {
  // Typing redraws nothing, so words beside the open steps would fall behind them.
  const title = view.isOpen(keyOf(route)) ? "Route" : ["Route: ", inWords(route)];
  return el("div", { class: "route", "data-key": keyOf(route) },
    view.fold(keyOf(route), title, false, () => steps(route, job, view)));
}

/** The location of each of a step's alternatives, or else of the step. */
function alternativesOf(step) {
  const list = [...step, "alternatives"];
  const entries = draft.listAt(list).map((_, index) => [...list, index]);
  return entries.length > 0 ? entries : [step];
}

function inWords(route) {
  const all = draft.listAt(route);
  const stop = (entry, place) => [
    place > 0 && " or ",
    el("bdi", {}, shown(draft.get([...entry, STEP_STATION.name]))),
    `\u00a0(${shown(draft.get([...entry, STEP_TIME.name]))})`,
  ];
  const words = all.slice(0, MOST_STEPS_IN_WORDS).map((_, index) =>
    [index > 0 && " → ", alternativesOf([...route, index]).map(stop)]);
  const rest = all.length - words.length;
  return all.length > 0 ? [words, rest > 0 && ` → ${count(rest)} more`] : "no step left";
}

function steps(route, job, view) {
  const all = draft.listAt(route);
  const pager = view.pager({ title: `the route of ${job}`, location: route });

  function add() {
    draft.set(route, [...all, newStep("")]);
    pager.turnTo(all.length);
    view.redraw();
    startTyping([...route, all.length, STEP_STATION.name]);
  }

  function row(_, index) {
    const [step, name] = [[...route, index], `${job}, step ${index + 1}`];
    const removal = removeButton(route, index, name, () => {
      draft.removeAt(route, index);
      view.redraw();
    });
    const stop = (entry, place) => {
      const label = entry === step ? name : `${name}, alternative ${place + 1}`;
      return el("div", { class: "stop" },
        el("span", { class: "hint" }, place > 0 ? "or" : count(index + 1)),
        [STEP_STATION, STEP_TIME].map((field) => control(entry, field, `${label}: ${field.label}`)),
        place === 0 && removal);
    };
    return el("div", { class: "step", "data-group": true, "data-key": keyOf(step) },
      alternativesOf(step).map(stop), faultSlot());
  }

  const adding = { "data-key": addKey(route), "aria-label": `Add step to ${job}`, onclick: add };
  return [pager.map(all, row), pager.buttons(all.length), el("button", adding, "Add step")];
}
