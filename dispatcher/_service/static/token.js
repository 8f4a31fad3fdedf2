// Asking for the token.

import { hasToken, useToken } from "./api.js";
import { byId, say } from "./dom.js";

const [form, input, fault] = ["token-form", "token", "token-fault"].map(byId);

/** Show the form, and call `retry` once a token is given. */
export function askForToken(retry) {
  say(fault, hasToken() ? "The service did not accept that token." : "");
  if (form.hidden) {
    form.hidden = false;
    input.focus();
  }
  form.onsubmit = (event) => {
    event.preventDefault();
    const token = input.value.trim();
    const canBeSent = /^[ -~]+$/.test(token);
    say(fault, canBeSent ? "" : "A token is plain ASCII.");
    if (!canBeSent) return;
    useToken(token);
    retry();
  };
}

export function tokenAccepted() {
  if (form.contains(document.activeElement)) byId("rule").focus();
  form.hidden = true;
  input.value = "";
}
