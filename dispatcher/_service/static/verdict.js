// The head of the answer, which a screen reader also says.

import { byId, fill, say } from "./dom.js";

export function showVerdict(kind, headline, reason, ...footnote) {
  byId("answer").setAttribute("aria-busy", "false");
  byId("verdict").className = kind;
  say(byId("headline"), headline);
  say(byId("reason"), reason);
  fill(byId("decided-by"), footnote);
}
