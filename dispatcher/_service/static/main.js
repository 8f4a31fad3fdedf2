// Joins the parts: a change to the snapshot or the rule is sent, and its answer is shown.

import { getExample, getRules } from "./api.js";
import { asker } from "./asker.js";
import { showCommand } from "./command.js";
import { showDecision } from "./decision.js";
import { byId } from "./dom.js";
import * as draft from "./draft.js";
import * as editor from "./editor.js";
import { clearProblem, showProblem } from "./problem.js";
import { chosenQuery, chosenRule, offerRules } from "./rules.js";
import { showTimeline } from "./timeline.js";
import { askForToken, tokenAccepted } from "./token.js";

const question = () => ({ rule: chosenRule().name, query: chosenQuery(), body: draft.body() });
const ask = asker(question, show);

function changed() {
  if (!chosenRule()) return;
  byId("answer").setAttribute("aria-busy", "true");
  ask();
}

function show({ answer, problem }) {
  showCommand();
  if (problem) return refuse(problem, changed);
  tokenAccepted();
  clearProblem();
  showDecision(answer.decision);
  showTimeline(answer.timeline, answer.decision.ranking.length);
}

function refuse(problem, retry) {
  showDecision(null);
  showTimeline(null);
  if (problem.code !== "unauthorized") {
    if (problem.code !== "no_answer") tokenAccepted();
    return showProblem(problem, retry);
  }
  showProblem({ ...problem, detail: "Enter the service's token above." });
  askForToken(retry);
}

function showNeededColumns() {
  editor.showColumns(chosenRule()?.needs ?? []);
}

async function loadExample(name) {
  const { text, problem } = await getExample(name);
  if (problem) refuse(problem, () => loadExample(name));
  else draft.load(text);
}

async function loadRules() {
  const { answer, problem } = await getRules();
  if (problem) return refuse(problem, loadRules);
  offerRules(answer);
  tokenAccepted();
  showNeededColumns();
  changed();
}

draft.changes.addEventListener("load", () => {
  editor.reset();
  showNeededColumns();
});
draft.changes.addEventListener("change", changed);
byId("rule").addEventListener("change", () => {
  showNeededColumns();
  changed();
});
for (const id of ["fallback", "exclude"]) byId(id).addEventListener("change", changed);
for (const button of document.querySelectorAll("[data-example]")) {
  button.addEventListener("click", () => loadExample(button.dataset.example));
}

loadExample("paper").then(loadRules);
