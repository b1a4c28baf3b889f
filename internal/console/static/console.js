"use strict";

/** @type {(selector: string, action: (element: HTMLElement) => void) => void} */
const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
/** @type {(selector: string, action: (element: HTMLElement) => void) => void} */
const onClick = (selector, action) => each(selector, (element) => element.addEventListener("click", () => action(element)));

onClick("[data-theme-toggle]", () => {
  const root = document.documentElement;
  const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = dark ? "light" : "dark";
  localStorage.setItem("irdb-theme", root.dataset.theme);
});

onClick("[data-menu]", (button) => button.setAttribute("aria-expanded", document.body.classList.toggle("menu-open")));
onClick("[data-dialog]", (button) => document.getElementById(button.dataset.dialog).showModal());
onClick("[data-close]", (button) => button.closest("dialog").close());

onClick("[data-copy]", async (button) => {
  const source = button.previousElementSibling;
  if (source.select) source.select();
  else getSelection().selectAllChildren(source);
  // The clipboard API is there only over HTTPS or on this machine.
  const copied = await navigator.clipboard?.writeText(source.value ?? source.textContent).then(() => true, () => false);
  button.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl-C";
  setTimeout(() => (button.textContent = "Copy"), 2000);
});

each("form[data-confirm]", (form) => form.addEventListener("submit", (event) => {
  event.preventDefault();
  const dialog = document.getElementById("confirm");
  document.getElementById("confirm-question").textContent = form.dataset.confirm;
  dialog.returnValue = "";
  dialog.onclose = () => dialog.returnValue && form.submit();
  dialog.showModal();
}));

each("[data-show-if]", (field) => {
  const [name, value] = field.dataset.showIf.split("=");
  const control = field.closest("form").elements[name];
  const update = () => (field.hidden = control.value !== value);
  control.addEventListener("change", update);
  update();
});

each("dialog[data-open]", (dialog) => dialog.showModal());
each("#secret", (dialog) => dialog.addEventListener("close", () => dialog.remove()));
if (location.hash === "#new") {
  document.getElementById("new-dialog")?.showModal();
  // Or the form's redirect would keep it, and open the dialog again.
  history.replaceState(null, "", location.pathname + location.search);
}
document.querySelector("[aria-invalid], [data-focus]")?.focus();

each("form.selection", (form) => {
  const all = document.querySelector("[data-select-all]"), boxes = [...document.querySelectorAll("[form=selection]")];
  const update = () => {
    const count = boxes.filter((box) => box.checked).length;
    form.querySelector("[role=status]").textContent = count ? `${count} selected:` : "Select rows to:";
    form.querySelectorAll("button").forEach((button) => (button.disabled = !count));
    all.checked = count === boxes.length;
    all.indeterminate = count > 0 && !all.checked;
  };
  all.addEventListener("change", () => {
    boxes.forEach((box) => (box.checked = all.checked));
    update();
  });
  boxes.forEach((box) => box.addEventListener("change", update));
  addEventListener("pageshow", update);
  update();
});

document.addEventListener("click", (event) => each("details.account[open]", (menu) => menu.contains(event.target) || (menu.open = false)));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") each("details.account", (menu) => (menu.open = false));
  const search = document.getElementById("search");
  if (event.key === "/" && search && !event.target.matches("input, select, textarea")) {
    event.preventDefault();
    search.focus();
  }
});

each("[data-decay]", (line) => {
  const { decay_function: shape, decay_param: days } = document.getElementById("edit").elements;
  const worth = (age) => (shape.value === "linear" ? Math.max(0, 1 - age / days.value) : 0.5 ** (age / days.value));
  const point = (_, step) => `${step / 2.4},${100 - 100 * worth(step / 4)}`;
  const draw = () => line.setAttribute("points", days.value > 0 ? Array.from({ length: 241 }, point).join(" ") : "");
  days.form.addEventListener("input", draw);
  draw();
});

each("[data-preview]", (preview) => {
  const form = document.getElementById("edit");
  let timer, latest = 0;
  async function refresh() {
    const turn = ++latest;
    // A viewer's form is disabled, and has no values to try.
    const request = form.elements.name.disabled ? {} : { method: "POST", body: new URLSearchParams(new FormData(form)) };
    const shown = await fetch(preview.dataset.preview, request)
      .then((answer) => answer.json())
      .catch(() => ({ summary: "No preview", change: "The server did not answer.", lines: "" }));
    if (turn === latest) preview.querySelectorAll("[data-part]").forEach((part) => (part.textContent = shown[part.dataset.part] ?? ""));
  }
  preview.querySelector("[data-refresh]").addEventListener("click", refresh);
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, 250);
  });
});

// Without this, the button posts the form and the whole page comes back with the result.
each("#backtest", (controls) => {
  const form = document.getElementById("edit"), result = document.getElementById("backtest-result");
  const [run, cancel] = controls.querySelectorAll("button"), status = controls.querySelector("[role=status]");
  let running;
  const showRunning = (busy) => {
    run.ariaDisabled = result.ariaBusy = busy;
    if (!busy && document.activeElement === cancel) run.focus();
    cancel.hidden = !busy;
  };
  form.addEventListener("submit", async (event) => {
    if (event.submitter !== run) return;
    event.preventDefault();
    if (running) return;
    running = new AbortController();
    showRunning(true);
    status.textContent = "Running… This can take some seconds.";
    const sent = new URLSearchParams(new FormData(form));
    try {
      const answer = await fetch(run.formAction, { method: "POST", body: sent, signal: running.signal });
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      result.replaceChildren(...page.getElementById(result.id).childNodes);
      status.textContent = answer.ok ? "Done." : "";
      if (answer.ok && String(sent) !== String(new URLSearchParams(new FormData(form)))) showStale();
    } catch {
      status.textContent = running.signal.aborted ? "Cancelled." : "There is no result: the server did not answer, or your session has ended.";
    }
    running = null;
    showRunning(false);
  });
  function showStale() {
    if (result.querySelector("table")) status.textContent = "The form has changed since this result.";
  }
  form.addEventListener("input", () => running || showStale());
  // Closing the request stops the backtest at the server.
  cancel.addEventListener("click", () => running?.abort());
  addEventListener("pagehide", () => running?.abort());
});
