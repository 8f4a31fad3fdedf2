// A decision: the job, the reason, the notices and the ranking.

import { byId, el, fill } from "./dom.js";
import { Pager } from "./pager.js";
import { count, jobId, number } from "./text.js";
import { showVerdict } from "./verdict.js";

const pagers = {
  ranking: new Pager("the ranking", 10, draw),
  warnings: new Pager("the warnings", 5, draw),
  excluded: new Pager("the excluded jobs", 5, draw),
};
let decision = null;

/** `null` clears it. */
export function showDecision(latest) {
  decision = latest;
  draw();
  if (!decision) return;
  const headline = decision.job_id === null ? "Start nothing" : `Start job ${decision.job_id}`;
  const repeat = `${headline}: `;
  const reason = decision.reason.startsWith(repeat)
    ? decision.reason.slice(repeat.length).replace(/^[a-z]+(?=[ ,])/, capitalised)
    : decision.reason;
  showVerdict("decided", headline, reason,
    "Decided by ", el("code", {}, decision.decided_by), " under ", el("code", {}, decision.rule),
    decision.machine !== null && [" at ", el("bdi", {}, decision.machine)],
    decision.source === "blocked_upstream" && ". Take the job off the machine upstream",
    ".");
}

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

function draw() {
  fill(byId("decision"), decision && [
    notices("Warnings", decision.warnings, pagers.warnings),
    decision.ranking.length > 0 && ranking(decision.ranking),
    notices("Excluded", decision.excluded, pagers.excluded),
  ]);
}

function notices(title, list, pager) {
  return list.length > 0 && el("div", { class: `notices ${title.toLowerCase()}` },
    el("h3", {}, title),
    el("ul", { "aria-label": title }, pager.map(list, (notice) => el("li", {}, notice.message))),
    pager.buttons(list.length));
}

function ranking(entries) {
  const names = Object.keys(entries[0].scores);
  const decides = (name, place) => name === decision.decided_by && place < 2;
  const row = ({ job_id: id, scores }, place) =>
    el("tr", { class: place === 0 && "chosen" },
      el("td", { class: "narrow" }, count(place + 1)),
      el("th", { scope: "row" }, jobId(id)),
      names.map((name) =>
        el("td", { class: "score", title: scores[name] },
          el(decides(name, place) ? "mark" : "span", {}, number(scores[name])))));
  return [
    el("div", { class: "row" },
      el("h3", {}, "Ranking"),
      names.length > 0 && el("span", { class: "hint" }, "Lowest first, from left to right")),
    el("div", { class: "scroll" },
      el("table", { class: "ranking", "aria-label": "Ranking" },
        el("thead", {}, el("tr", {},
          el("th", { scope: "col" }, "Rank"),
          el("th", { scope: "col" }, "Job"),
          names.map((name) => el("th", { scope: "col", class: "score" }, name)))),
        el("tbody", {}, pagers.ranking.map(entries, row)))),
    pagers.ranking.buttons(entries.length),
  ];
}
