// Switches the theme and opens the help sheet. Neither needs the server, so this runs before anything else has loaded.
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
