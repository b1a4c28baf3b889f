"use strict";

// Renews a page's content while it is in view. Its listeners are on the container, which stays.
(() => {
  const live = document.querySelector("[data-live]"), intervalMs = 10_000;
  let paused = false, busy = false;

  function showPause() {
    const button = live.querySelector("[data-pause]");
    button.hidden = false;
    button.textContent = paused ? "Resume updates" : "Pause updates";
  }

  /** @type {(fresh: HTMLElement) => void} */
  function replaceContent(fresh) {
    const controls = () => [...live.querySelectorAll("a, button, [tabindex]")];
    const tables = () => [...live.querySelectorAll(".scroll")];
    const focused = controls().indexOf(document.activeElement), scrolled = tables().map((table) => table.scrollLeft);
    live.replaceChildren(...fresh.childNodes);
    showPause();
    tables().forEach((table, i) => (table.scrollLeft = scrolled[i] ?? 0));
    controls()[focused]?.focus({ preventScroll: true });
  }

  // Old figures must not pass for an all-clear.
  function showStale() {
    if (live.querySelector("#stale")) return;
    const banner = Object.assign(document.createElement("p"), { id: "stale", className: "banner bad", role: "alert" });
    banner.textContent = "This page is out of date: the server does not answer, or your session has ended.";
    live.prepend(banner);
  }

  async function renew() {
    if (paused || busy || document.hidden || !getSelection().isCollapsed) return;
    busy = true;
    try {
      const answer = await fetch(location.href, { headers: { "X-Irdb-Refresh": "1" }, signal: AbortSignal.timeout(2 * intervalMs) });
      const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("[data-live]");
      if (!fresh) showStale();
      else if (!paused) replaceContent(fresh);
    } catch {
      showStale();
    }
    busy = false;
  }

  live.addEventListener("click", (event) => {
    if (event.target.matches("[data-pause]")) {
      paused = !paused;
      showPause();
      renew();
    } else if (event.target.matches("[data-hide-steps]")) {
      document.documentElement.toggleAttribute("data-steps-hidden", true);
      localStorage.setItem("irdb-steps-hidden", "1");
    }
  });
  document.addEventListener("visibilitychange", renew);
  setInterval(renew, intervalMs);
  showPause();
})();
