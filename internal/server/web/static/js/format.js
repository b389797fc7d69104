// Writes figures for people.

const whole = new Intl.NumberFormat("en");
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, useGrouping: false });
const timeOfDay = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const dateAndTime = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "medium" });

/** Puts s2 before s10. */
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** @param {number} n */
export function count(n) {
  return whole.format(n);
}

/**
 * @param {number} n
 * @param {string} noun
 */
export function counted(n, noun) {
  return `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/**
 * Writes a rate as the API reads it: "2.5M".
 * @param {number} bitsPerSecond
 */
export function rate(bitsPerSecond) {
  const rounded = Number(bitsPerSecond.toPrecision(3));
  const step = Math.min(4, Math.floor(Math.log10(Math.max(rounded, 1)) / 3));
  return threeDigits.format(rounded / 1000 ** step) + ["", "k", "M", "G", "T"][step];
}

/**
 * Is rate with every digit kept.
 * @param {number} bitsPerSecond
 */
export function exactRate(bitsPerSecond) {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(bitsPerSecond, 1)) / 3));
  return bitsPerSecond / 1000 ** step + ["bps", "k", "M", "G", "T"][step];
}

/** @param {number} seconds */
export function milliseconds(seconds) {
  return `${threeDigits.format(seconds * 1000)} ms`;
}

/**
 * Never rounds a little to nothing, nor nearly all to all.
 * @param {number} share
 */
export function percent(share) {
  if (share > 0 && share < 0.01) return "<1%";
  return `${share < 1 ? Math.min(99, Math.round(share * 100)) : Math.round(share * 100)}%`;
}

/** @param {string | number} time */
export function clock(time) {
  return timeOfDay.format(new Date(time));
}

/**
 * Leaves out the date if it is today's.
 * @param {string} time
 */
export function moment(time) {
  const date = new Date(time);
  return (date.toDateString() === new Date().toDateString() ? timeOfDay : dateAndTime).format(date);
}

/**
 * Turns one of the API's clauses into a sentence.
 * @param {string} clause
 */
export function sentence(clause) {
  return clause.charAt(0).toUpperCase() + clause.slice(1) + (clause.endsWith(".") ? "" : ".");
}
