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
const ASSUMED_WITH_ROUTES =
  "A next station is taken to work in order of arrival, to get no further jobs from other " +
  "stations, and never to be blocked itself.";
const MOST_TICKS = 8;

const pager = new Pager("the timeline", 10, draw);
let [timeline, candidates] = [null, 0];

/** `null` clears it. */
export function showTimeline(latest, ranked) {
  [timeline, candidates] = [latest, ranked];
  draw();
}

const hasRoutes = (outcome) => "next_station" in outcome;

function draw() {
  byId("timeline").classList.toggle("routes", timeline?.outcomes.some(hasRoutes) ?? false);
  fill(byId("timeline"), timeline?.outcomes.length > 0 && chart(timeline));
}

function chart({ outcomes, notes }) {
  const shown = pager.map(outcomes, (outcome) => outcome);
  const bars = shown.flatMap((outcome) => tracks(outcome).flatMap((track) => track.bars));
  const horizon = Math.max(0, ...bars.map((bar) => bar.end)) || 1;
  const kinds = Object.keys(KINDS).filter((kind) => bars.some((bar) => bar.kind === kind));
  const footnotes = [
    assumption(outcomes),
    ...new Set(shown.flatMap((outcome) => outcome.notes ?? [])),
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

function assumption(outcomes) {
  const feedsAny = outcomes.some((outcome) => outcome.starved !== null);
  if (hasRoutes(outcomes[0])) return feedsAny ? ASSUMED_WITH_ROUTES : "";
  return feedsAny ? ASSUMED : "The last machine is never blocked, and has none after it to starve.";
}

/** This machine, and each other one that the two jobs go to. */
function tracks(outcome) {
  const { here, there, elsewhere, starved } = outcome;
  return [
    { machine: "N", bars: here },
    starved !== null && { machine: outcome.next_station ?? "N+1", bars: there },
    feedsAnother(outcome) && { machine: outcome.second_next_station, bars: elsewhere },
  ].filter(Boolean);
}

const feedsAnother = (outcome) =>
  outcome.second_starved !== null && outcome.second_next_station !== outcome.next_station;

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

  function track({ machine, bars }) {
    const label = `${machine}: ${bars.map(words).join(", ") || "nothing"}`;
    return el("div", { class: "track", role: "img", "aria-label": label },
      el("span", { class: "machine", title: hasRoutes(outcome) && machine }, machine),
      el("div", { class: "bars" }, bars.map(block)));
  }

  return el("li", {},
    el("div", { class: "caption" },
      el("p", {},
        el("b", {}, "Job ", jobId(ids.first)),
        ids.second !== null && [", then ", jobId(ids.second)]),
      (outcome.starved !== null || hasRoutes(outcome)) &&
        el("p", { class: "hint" }, summary(outcome))),
    el("div", {}, tracks(outcome).map(track)));
}

function summary(outcome) {
  const { starved, second_starved: second, blocked, next_station: next } = outcome;
  if (starved === null) return next === null ? "Leaves the shop" : ["Stays at ", station(next)];
  const gaps = feedsAnother(outcome)
    ? [starving(next, starved), el("br", {}), starving(outcome.second_next_station, second)]
    : starving(next, starved, second);
  return [gaps, blocked > 0 && [el("br", {}), `N is blocked ${number(blocked)}`]];
}

function starving(name, first, second = null) {
  const then = second === null ? "" : `, then ${number(second)}`;
  return [station(name), first || second ? ` starves ${number(first)}${then}` : " stays fed"];
}

const station = (name) => (name ? el("bdi", {}, name) : "N+1");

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
