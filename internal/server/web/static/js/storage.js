// Remembers values in the browser. Where storage is forbidden or full, the page works without it.

/** @typedef {"sessionStorage" | "localStorage"} Shelf Session storage ends with the tab. */

/**
 * @template T
 * @param {Shelf} shelf
 * @param {string} key
 * @param {T} fallback
 * @returns {T}
 */
export function recall(shelf, key, fallback) {
  try {
    return JSON.parse(window[shelf].getItem(`sluice.${key}`) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/**
 * @param {Shelf} shelf
 * @param {string} key
 * @param {unknown} value
 */
export function remember(shelf, key, value) {
  try {
    window[shelf].setItem(`sluice.${key}`, JSON.stringify(value));
  } catch {
    // The value lasts until the next reload.
  }
}
