// Showing and copying the curl command, and saving the snapshot.

import { hasToken } from "./api.js";
import { FILE, curlCommand } from "./curl.js";
import { byId, el, say } from "./dom.js";
import * as draft from "./draft.js";
import { chosenQuery, chosenRule } from "./rules.js";

const [shell, box, copied] = ["shell", "command", "copied"].map(byId);

export function showCommand() {
  if (!chosenRule()) return;
  const { command, readsFile } = curlCommand({
    shell: shell.value,
    query: chosenQuery(),
    json: draft.isReadable() ? draft.body() : null,
    needsToken: hasToken(),
  });
  if (box.value !== command) {
    box.value = command;
    say(copied, "");
  }
  const file = readsFile ? `It reads ${FILE}, so press Save JSON first. ` : "";
  const token = hasToken() ? "Set DISPATCHER_TOKEN in your shell. " : "";
  say(byId("command-note"), file + token);
}

async function copy() {
  showCommand();
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(box.value);
  } catch {
    // Browsers offer navigator.clipboard only on https and localhost.
    box.focus();
    box.setSelectionRange(0, box.value.length);
    isCopied = document.execCommand("copy");
    if (isCopied) byId("copy").focus();
  }
  say(copied, isCopied ? "Copied." : "The command is selected: copy it by hand.");
}

function save() {
  // Indented, a large snapshot could pass the service's limit on size.
  const text = draft.text();
  const content = text.length < 1e6 ? text : draft.body();
  const href = URL.createObjectURL(new Blob([content], { type: "application/json" }));
  el("a", { href, download: FILE }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

if (navigator.userAgent.includes("Windows")) shell.value = "powershell";
shell.addEventListener("change", showCommand);
byId("copy").addEventListener("click", copy);
byId("save").addEventListener("click", save);
