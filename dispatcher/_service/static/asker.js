// When to ask for a decision, and which answers to believe.

import { getDecision } from "./api.js";

const PAUSE_MS = 120;

/**
 * A function to call after every change. `question()` gives the `rule`, `query` and `body` of the
 * moment, and `show` gets only an answer that no change has overtaken.
 */
export function asker(question, show) {
  // One request a rule at a time: typing must not use up the threads that the line needs.
  const busyRules = new Set();
  let [version, asked, timer] = [0, 0, 0];

  async function ask() {
    if (asked === version) return;
    const { rule, query, body } = question();
    if (busyRules.has(rule)) return;
    const mine = (asked = version);
    busyRules.add(rule);
    const result = await getDecision(query, body);
    busyRules.delete(rule);
    if (mine === version) show(result);
    else ask();
  }

  return () => {
    version++;
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  };
}
