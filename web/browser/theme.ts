// The theme follows the system's until the button is pressed. The choice is remembered.
const root = document.documentElement;
const system = matchMedia("(prefers-color-scheme: dark)");
const button = document.getElementById("theme");

function apply(): void {
  root.dataset.theme = localStorage.getItem("theme") ?? (system.matches ? "dark" : "light");
  button?.setAttribute("aria-pressed", String(root.dataset.theme === "dark"));
  dispatchEvent(new Event("themechange"));
}

button?.addEventListener("click", () => {
  const wantsDark = root.dataset.theme !== "dark";
  if (wantsDark === system.matches) localStorage.removeItem("theme");
  else localStorage.setItem("theme", wantsDark ? "dark" : "light");
  apply();
});
system.addEventListener("change", apply);
apply();

export {};
