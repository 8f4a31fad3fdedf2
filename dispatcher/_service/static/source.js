// The box that holds the snapshot as JSON, kept in step with the tables.

import { byId, say } from "./dom.js";
import * as draft from "./draft.js";

// A browser takes seconds to lay out megabytes in a text box.
const MOST_CHARACTERS = 100_000;

const [fold, box] = [byId("source"), byId("json")];
let [isTyping, fits] = [false, true];

export function showJsonFault(message) {
  say(byId("json-fault"), message);
  box.setAttribute("aria-invalid", String(Boolean(message)));
}

export function focusJson() {
  fold.open = true;
  box.focus();
}

function refresh() {
  if (isTyping || !fits || !fold.open) return;
  const text = draft.text();
  fits = text.length <= MOST_CHARACTERS;
  if (box.value !== text) box.value = fits ? text : "";
  box.placeholder = fits
    ? "Paste a snapshot of one machine or of the whole shop."
    : "This snapshot is too long to show here.\nSave JSON downloads it, and a paste replaces it.";
}

// The box is then empty, and a stray key would replace the whole snapshot.
box.addEventListener("beforeinput", (event) => {
  if (!fits && event.inputType !== "insertFromPaste") event.preventDefault();
});

box.addEventListener("input", () => {
  isTyping = true;
  draft.load(box.value);
  isTyping = false;
});

box.addEventListener("paste", (event) => {
  const pasted = event.clipboardData.getData("text");
  if (pasted.length <= MOST_CHARACTERS) return;
  event.preventDefault();
  draft.load(box.value.slice(0, box.selectionStart) + pasted + box.value.slice(box.selectionEnd));
});

fold.addEventListener("toggle", refresh);
draft.changes.addEventListener("load", () => (fits = true));
draft.changes.addEventListener("change", refresh);
