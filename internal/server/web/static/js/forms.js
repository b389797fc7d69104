// What the forms that request and change a flow have in common.

import { Problem } from "./api.js";
import { refusal } from "./parts.js";

const numericFields = ["priority", "match.src_port", "match.dst_port", "match.dscp", "match.vlan"];
const listFields = ["via", "avoid"];

/**
 * Gives a field's text the type that the API takes. Text that is wrong stays text, for the API to judge.
 * @param {string} name
 * @param {string} text
 */
export function valueOf(name, text) {
  if (listFields.includes(name)) return text.split(text.includes(",") ? "," : /\s/).map((item) => item.trim()).filter(Boolean);
  return name === "protect" || (numericFields.includes(name) && /^-?\d+$/.test(text) ? Number(text) : text);
}

/**
 * Marks the input that a problem is about, if there is one, and words the problem with its label.
 * @param {HTMLFormElement} form
 * @param {string} name
 * @param {Problem} problem
 */
export function blame(form, name, problem) {
  const input = form.elements.namedItem(name.replace(/\[\d+\]$/, ""));
  if (!(input instanceof HTMLElement)) return refusal(problem);
  const label = input.closest("label")?.firstChild?.textContent ?? name;
  input.setAttribute("aria-invalid", "true");
  input.closest("details")?.setAttribute("open", "");
  input.focus();
  return refusal(new Problem(problem.status, problem.message.replace(problem.field, label)));
}
