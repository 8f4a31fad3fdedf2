// The choice among the rules that the service lists.

import { byId, el, fill, say } from "./dom.js";

const select = byId("rule");
let rules = [];

export const chosenRule = () => rules[select.selectedIndex];

export function offerRules(list) {
  rules = list.rules;
  fill(select, rules.map(({ name, unavailable }) =>
    el("option", { selected: name === list.default }, name, unavailable && " (unavailable)")));
  describe();
}

function describe() {
  const { description, needs_line: needsLine } = chosenRule();
  say(byId("rule-about"), description + (needsLine ? " It needs a whole line's snapshot." : ""));
}

select.addEventListener("change", describe);
