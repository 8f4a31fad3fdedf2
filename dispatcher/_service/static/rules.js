// The choice among the rules that the service lists, and the options that go with it.

import { byId, el, fill, say } from "./dom.js";

const [select, fallback, exclude] = ["rule", "fallback", "exclude"].map(byId);
let rules = [];

export const chosenRule = () => rules[select.selectedIndex];

/** The query that asks for the chosen rule with the chosen options. */
export function chosenQuery() {
  // "=" needs no escape in a value, and cmd is best spared percent signs.
  const escaped = (rule) => encodeURIComponent(rule.name).replaceAll("%3D", "=");
  const second = rules[fallback.selectedIndex - 1];
  return [
    `rule=${escaped(chosenRule())}`,
    second && `fallback=${escaped(second)}`,
    exclude.checked && "faulty_jobs=exclude",
  ].filter(Boolean).join("&");
}

export function offerRules(list) {
  rules = list.rules;
  fill(select, rules.map(({ name, unavailable }) =>
    el("option", { selected: name === list.default }, name, unavailable && " (unavailable)")));
  fill(fallback,
    el("option", {}, "The service's own, if any"), rules.map(({ name }) => el("option", {}, name)));
  describe();
}

function describe() {
  const { description, needs_line: needsLine } = chosenRule();
  say(byId("rule-about"), description + (needsLine ? " It needs a whole shop's snapshot." : ""));
}

select.addEventListener("change", describe);
