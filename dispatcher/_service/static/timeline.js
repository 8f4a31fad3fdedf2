// Drawing the timeline. The service works out every time in it; this only scales them.

import { byId, el, fill } from "./dom.js";
import { Pager } from "./pager.js";
import { count, jobId, number } from "./text.js";

const KINDS = {
  first: "candidate",
  second: "best second job",
  setup: "setup",
  in_hand: "work in hand",
  down: "down",
  starved: "starved",
  blocked: "blocked",
  maybe_blocked: "may be blocked",
};
const SHORT = { in_hand: "work", maybe_blocked: "up to" };
const ASSUMED = "N+1 is taken to work in order of arrival, and never to be blocked itself.";
const MOST_TICKS = 8;

const pager = new Pager("the timeline", 10, draw);
let [timeline, candidates] = [null, 0];

/** `null` clears it. */
export function showTimeline(latest, ranked) {
  [timeline, candidates] = [latest, ranked];
  draw();
}

function draw() {
  fill(byId("timeline"), timeline?.outcomes.length > 0 && chart(timeline));
}

function chart({ outcomes, notes }) {
  const shown = pager.map(outcomes, (outcome) => outcome);
  const bars = shown.flatMap((outcome) => [...outcome.here, ...outcome.there]);
  const horizon = Math.max(0, ...bars.map((bar) => bar.end)) || 1;
  const kinds = Object.keys(KINDS).filter((kind) => bars.some((bar) => bar.kind === kind));
  const isLast = outcomes[0].starved === null;
  const footnotes = [
    isLast ? "The last machine is never blocked, and has none after it to starve." : ASSUMED,
    ...notes,
    candidates > outcomes.length ? `Only the best ${count(outcomes.length)} jobs are drawn.` : "",
  ];
  return [
    el("div", { class: "row" },
      el("h3", {}, "If it starts now"),
      el("span", { class: "row end legend", "aria-hidden": "true" },
        kinds.map((kind) => el("span", {}, el("i", { class: kind }), KINDS[kind])))),
    el("ol", { "aria-label": "Timeline" }, shown.map((outcome) => drawing(outcome, horizon))),
    axis(horizon),
    pager.buttons(outcomes.length),
    el("p", { class: "hint" }, footnotes.join(" ")),
  ];
}

function drawing(outcome, horizon) {
  const ids = { first: outcome.job_id, second: outcome.second_job_id };
  const name = (kind) => (kind in ids ? `job ${ids[kind]}` : KINDS[kind]);
  const words = ({ kind, start, end }) => `${name(kind)} from ${number(start)} to ${number(end)}`;

  function block(bar) {
    // The "#" tells a job's id from a length of time.
    const label = bar.kind in ids
      ? `#${ids[bar.kind]}`
      : [el("small", {}, SHORT[bar.kind] ?? KINDS[bar.kind], " "), number(bar.end - bar.start)];
    const text = el("span", {}, label);
    const element = el("span", { class: `bar ${bar.kind}`, title: words(bar) }, text);
    element.style.left = percent(bar.start, horizon);
    element.style.width = percent(bar.end - bar.start, horizon);
    return element;
  }

  function track(machine, bars) {
    const label = `${machine}: ${bars.map(words).join(", ") || "nothing"}`;
    return el("div", { class: "track", role: "img", "aria-label": label },
      el("span", { class: "machine" }, machine),
      el("div", { class: "bars" }, bars.map(block)));
  }

  return el("li", {},
    el("div", { class: "caption" },
      el("p", {},
        el("b", {}, "Job ", jobId(ids.first)),
        ids.second !== null && [", then ", jobId(ids.second)]),
      outcome.starved !== null && el("p", { class: "hint" }, summary(outcome))),
    el("div", {},
      track("N", outcome.here),
      outcome.starved !== null && track("N+1", outcome.there)));
}

function summary({ starved, second_starved: second, blocked }) {
  const then = second === null ? "" : `, then ${number(second)}`;
  return [
    starved || second ? `N+1 starves ${number(starved)}${then}` : "N+1 stays fed",
    blocked > 0 && [el("br", {}), `N is blocked ${number(blocked)}`],
  ];
}

function axis(horizon) {
  const power = 10 ** Math.floor(Math.log10(horizon / MOST_TICKS));
  const step = power * [1, 2, 5, 10].find((each) => horizon / (each * power) <= MOST_TICKS);
  const ticks = Array.from({ length: Math.floor(horizon / step) + 1 }, (_, index) => {
    const tick = el("span", {}, number(index * step));
    tick.style.left = percent(index * step, horizon);
    return tick;
  });
  return el("div", { class: "axis", "aria-hidden": "true" }, ticks);
}

const percent = (time, horizon) => `${(100 * time) / horizon}%`;
