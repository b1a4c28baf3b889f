// Runs before the first paint, so that neither the wrong theme nor a hidden list flashes.
try {
  const theme = localStorage.getItem("irdb-theme");
  if (theme) document.documentElement.dataset.theme = theme;
  document.documentElement.toggleAttribute("data-steps-hidden", !!localStorage.getItem("irdb-steps-hidden"));
} catch {
  // Without storage, the system's theme applies.
}
