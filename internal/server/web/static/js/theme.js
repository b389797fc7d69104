// Light and dark. The colours live in theme.css, whence the canvases read them.

import { typedById } from "./dom.js";
import { Cell } from "./state.js";
import { recall, remember } from "./storage.js";

export const theme = new Cell("");

export function startTheme() {
  const select = typedById("theme", HTMLSelectElement);
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  function apply() {
    const name = select.value || (systemIsDark.matches ? "dark" : "light");
    document.documentElement.dataset.theme = name;
    theme.set(name);
  }
  select.value = recall("localStorage", "theme", "");
  select.addEventListener("change", () => {
    remember("localStorage", "theme", select.value);
    apply();
  });
  systemIsDark.addEventListener("change", apply);
  apply();
}

/** @param {string} name A custom property, without its dashes. */
export function themed(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
