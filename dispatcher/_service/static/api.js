// Requests to the service. The token lives in this module alone, and only until the page is left.

let token = "";

export function useToken(given) {
  token = given;
}

export const hasToken = () => token !== "";

export const getRules = () => request("page/rules");

export const getDecision = (query, body) =>
  request(`page/decide?${query}`, { method: "POST", body });

export const getExample = (name) => request(`page/${name}.json`);

/** `{answer, text}`, or `{problem}` with a problem document. It never throws. */
async function request(address, options = {}) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  let response;
  try {
    response = await fetch(address, { ...options, headers });
    const text = await response.text();
    // An id may be an integer that is too long for JavaScript's numbers.
    const answer = JSON.parse(text.replace(/"((?:second_)?job_id)":(-?\d+)(?=[,}])/g, '"$1":"$2"'));
    if (response.ok) return { answer, text };
    if (answer.code && answer.faults) return { problem: answer };
  } catch {
    // The network failed, or a proxy answered in the service's place.
  }
  const detail = response
    ? `Something other than the service answered, with status ${response.status}.`
    : "The service did not answer. Is it still running?";
  return { problem: { code: "no_answer", detail, faults: [] } };
}
