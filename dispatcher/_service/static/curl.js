// The curl command for a snapshot, in the quoting of each shell.

import { withStrings } from "./json.js";

export const FILE = "snapshot.json";

const LONGEST = 8000; // cmd takes 8,191 characters
const TYPE = '-H "Content-Type: application/json"';

const SHELLS = {
  sh: {
    token: "$DISPATCHER_TOKEN",
    call: (headers, url) => `curl ${headers} '${url}'`,
    inline: (call, json) => `${call} --data-binary '${json}'`,
  },
  powershell: {
    token: "$env:DISPATCHER_TOKEN",
    // Plain "curl" is another command there, and its versions differ on quotes in an argument.
    call: (headers, url) => `curl.exe ${headers} '${url}'`,
    inline: (call, json) => `'${json}' | ${call} --data-binary '@-'`,
  },
  cmd: {
    token: "%DISPATCHER_TOKEN%",
    call: (headers, url) => `curl ${headers} "${url}"`,
    inline: (call, json) => `${call} --data-binary "${json.replaceAll('"', '\\"')}"`,
  },
};

/** The `command`, and whether it `readsFile` because `json` is too long, or null. */
export function curlCommand({ shell, query, json, needsToken }) {
  const { token, call, inline } = SHELLS[shell];
  const headers = needsToken ? `${TYPE} -H "Authorization: Bearer ${token}"` : TYPE;
  const start = call(headers, addressFor(query));
  const command = json !== null && json.length <= LONGEST && inline(start, harmless(json));
  if (command && command.length <= LONGEST) return { command, readsFile: false };
  return { command: `${start} --data-binary "@${FILE}"`, readsFile: true };
}

function addressFor(query) {
  const { origin, pathname } = new URL("v1/decide", document.baseURI);
  return `${origin}${pathname}?${query}`.replaceAll("'", "%27");
}

/** The same JSON, with no character in its strings that a shell or a code page could change. */
function harmless(json) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return withStrings(json, (string) => `"${JSON.parse(string).replace(/[^\w .:/+-]/g, escape)}"`);
}
