// Switches the theme, opens the help sheet and folds legends. None of it needs the server, so this runs first of all.
const STORAGE = "fabricmap-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
let chosen = null;
try {
  chosen = localStorage.getItem(STORAGE);
} catch {} // Without storage, a choice lasts as long as the page.

const root = document.documentElement;
const apply = () => (root.dataset.theme = chosen ?? (system.matches ? "dark" : "light"));
system.addEventListener("change", apply);
apply();

addEventListener("click", ({ target }) => {
  if (target.closest("#show-help")) document.getElementById("help").showModal();
  else if (target.id === "help") target.close();
  else if (target.closest("#switch-theme")) {
    chosen = root.dataset.theme === "dark" ? "light" : "dark";
    apply();
    try {
      localStorage.setItem(STORAGE, chosen);
    } catch {}
  }
});

// An open legend would take most of a narrow map, so there it stays folded until the visitor has asked for one.
const NARROW_MAP = 440;
let wantsLegend = false;
addEventListener("click", ({ target }) => {
  wantsLegend ||= Boolean(target.closest(".legend"));
});
function foldLegends() {
  for (const legend of wantsLegend ? [] : document.querySelectorAll(".legend[open]")) {
    if (legend.closest("#stages > *").clientWidth < NARROW_MAP) legend.open = false;
  }
}
addEventListener("toggle", foldLegends, { capture: true });
addEventListener("DOMContentLoaded", () => {
  for (const stage of document.querySelectorAll("#stages > *")) new ResizeObserver(foldLegends).observe(stage);
});
