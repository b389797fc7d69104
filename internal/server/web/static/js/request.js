// The form that previews and requests a flow. The API alone judges the fields.

import { asProblem, Problem, requestFlow, token } from "./api.js";
import { byId, el, field, offer, patch, typedById } from "./dom.js";
import { outcomeOf } from "./outcome.js";
import { refusal } from "./parts.js";
import { refreshAll } from "./poll.js";
import { highlights, status, task, topology } from "./state.js";

const mostSuggestions = 500;
const numericFields = ["priority", "match.src_port", "match.dst_port", "match.dscp"];

const form = typedById("request-form", HTMLFormElement);
const outcome = byId("outcome");
let sending = false;
/** Counts the edits, so that a slow preview of an older request is not shown. */
let edition = 0;

export function startRequest() {
  byId("new-request").addEventListener("click", () => {
    task.set("request");
    field(form, "src").focus();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    // Enter in a field presses the first button, which only previews.
    if (!sending) send(event.submitter?.id !== "submit");
  });
  form.addEventListener("input", clear);
  token.watch(clear);
  task.watch(suggest);
  topology.watch(suggest);
}

function suggest() {
  if (task.value !== "request") return;
  offer(byId("hosts"), topology.value.hosts.slice(0, mostSuggestions).map((host) => host.ip));
  offer(byId("classes"), status.value?.classes ?? []);
}

function clear() {
  edition++;
  for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  patch(outcome);
  highlights.request.set({});
}

/** @param {boolean} dryRun */
async function send(dryRun) {
  clear();
  const sent = edition;
  sending = true;
  patch(outcome, el("p.muted", {}, "Deciding…"));
  const answer = await requestFlow(readForm(), dryRun).catch(asProblem);
  sending = false;
  if (dryRun && sent !== edition) return;
  if (answer instanceof Problem) {
    showProblem(answer);
  } else {
    const { body, highlight } = outcomeOf(answer);
    patch(outcome, body);
    highlights.request.set(highlight);
  }
  outcome.scrollIntoView({ block: "nearest" });
  if (!dryRun) refreshAll();
}

function readForm() {
  /** @type {Record<string, unknown>} */
  const match = {};
  /** @type {Record<string, unknown>} */
  const request = { match };
  for (const [name, entry] of new FormData(form)) {
    const text = String(entry).trim();
    if (!text) continue;
    const value = name === "protect" || (numericFields.includes(name) && /^-?\d+$/.test(text) ? Number(text) : text);
    if (name.startsWith("match.")) match[name.slice("match.".length)] = value;
    else request[name] = value;
  }
  return request;
}

/** @param {Problem} problem */
function showProblem(problem) {
  const name = problem.field.replace(/^flows\[0\]\.?/, "");
  const input = form.elements.namedItem(name === "match" ? "match.dst_port" : name);
  if (!(input instanceof HTMLElement)) {
    patch(outcome, refusal(problem));
    return;
  }
  const label = input.closest("label")?.firstChild?.textContent ?? name;
  patch(outcome, refusal(new Problem(problem.status, problem.message.replace(problem.field, label))));
  input.setAttribute("aria-invalid", "true");
  input.closest("details")?.setAttribute("open", "");
  input.focus();
}
