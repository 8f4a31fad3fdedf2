"use strict";
// Asks for this same page again and again, and takes over its parts. It keeps to old JavaScript,
// since the browser of a wall screen is seldom updated.
(function () {
  const KEY = "dispatcher-board-token";
  const PATIENCE_MS = 10000;
  const PARTS = ["#top", "#stale", "main"];
  const find = (selector, within) => (within || document).querySelector(selector);
  let token = "";
  let shownAt = Date.now();
  let timer;

  // A token after the # is never sent in an address, so it reaches no log.
  function takeToken() {
    const given = /^#token=(.*)/.exec(location.hash);
    try {
      token = given ? decodeURIComponent(given[1]) : token;
    } catch (error) {
      token = given[1];
    }
    try {
      if (token) localStorage.setItem(KEY, token);
      token = localStorage.getItem(KEY) || "";
      if (given) history.replaceState(null, "", location.pathname + location.search);
    } catch (error) {
      // With no storage it stays in the address, for the next start.
    }
  }

  function markStale(why) {
    find("#stale p").textContent = why;
    find("#stale").hidden = false;
  }

  function inWords(seconds) {
    if (seconds < 120) return Math.floor(seconds) + " s";
    if (seconds < 7200) return Math.floor(seconds / 60) + " min";
    return seconds < 172800 ? Math.floor(seconds / 3600) + " h" : Math.floor(seconds / 86400) + " days";
  }

  function tick() {
    const passed = Math.max(Date.now() - shownAt, 0) / 1000;
    document.querySelectorAll("#top [data-seconds]").forEach((age) => {
      age.textContent = inWords(Number(age.dataset.seconds) + passed);
    });
    if (find("#stale").hidden && passed > Number(find("main").dataset.freshFor) + poll()) {
      markStale("No newer list has come.");
    }
  }

  function show(page) {
    const [ours, theirs] = [find("main"), find("main", page)];
    if (!theirs || !find("#top", page)) throw new Error("not a board");
    // Only the news that the station has no work may take the place of a list.
    if (!ours.dataset.code && theirs.dataset.code && theirs.dataset.code !== "not_found") {
      markStale(find("#stale p", page).textContent);
      if (theirs.dataset.code === "unauthorized" && !find("form")) ours.prepend(find("form", page));
      return;
    }
    const isSame = ours.innerHTML === theirs.innerHTML;
    if (isSame && !ours.dataset.code) ours.dataset.freshFor = theirs.dataset.freshFor;
    PARTS.slice(0, isSame ? 2 : 3).forEach((part) => find(part).replaceWith(find(part, page)));
    document.title = page.title;
    shownAt = Date.now();
    tick();
  }

  function poll() {
    return Number(find("#top").dataset.poll);
  }

  async function refresh() {
    clearTimeout(timer);
    const limit = new AbortController();
    const patience = setTimeout(() => limit.abort(), PATIENCE_MS);
    try {
      const headers = /^[ -~]+$/.test(token) ? { Authorization: "Bearer " + token } : {};
      const answer = await fetch(location.href, { headers, cache: "no-store", signal: limit.signal });
      show(new DOMParser().parseFromString(await answer.text(), "text/html"));
    } catch (error) {
      markStale("The service does not answer. This screen keeps trying.");
    }
    clearTimeout(patience);
    clearTimeout(timer);
    timer = setTimeout(refresh, 1000 * poll());
  }

  function start() {
    takeToken();
    refresh();
  }

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    token = find("input").value.trim();
    find("input").value = "";
    start();
  });
  addEventListener("hashchange", start);
  setInterval(tick, 1000);
  tick();
  start();
})();
