// Calls the controller's API.

import { Cell, readOnly } from "./state.js";
import { recall, remember } from "./storage.js";

const readTimeoutMs = 8000;
// Longer than the minute after which the API itself gives up.
const writeTimeoutMs = 70_000;

export const token = new Cell(recall("sessionStorage", "token", ""));
token.watch((value) => {
  remember("sessionStorage", "token", value);
  readOnly.set(false);
});

/** Whatever did not succeed. */
export class Problem extends Error {
  /**
   * @param {number} status 0 if there was no answer.
   * @param {string} detail
   * @param {{field?: string, leader?: string}} [more]
   */
  constructor(status, detail, { field = "", leader = "" } = {}) {
    super(detail);
    this.status = status;
    this.field = field;
    this.leader = leader;
  }
}

/** @param {unknown} error */
export function asProblem(error) {
  if (error instanceof Problem) return error;
  throw error;
}

/**
 * Returns a successful response, or throws a Problem.
 * @param {string} path Relative, so that the page works under a proxy's prefix.
 * @param {RequestInit} init
 */
export async function open(path, init) {
  // A standby answers this header with 421, since no script can read a redirect.
  const headers = new Headers({ "X-Requested-With": "sluice-page" });
  if (token.value) headers.set("Authorization", `Bearer ${token.value}`);
  if (init.body) headers.set("Content-Type", "application/json");
  const response = await fetch(path, { ...init, headers, redirect: "manual", cache: "no-store" }).catch(noAnswer);
  if (response.ok) return response;
  if (response.type === "opaqueredirect") {
    throw new Problem(307, "a proxy redirects the page's calls; reload the page in case it wants you to sign in");
  }
  const body = await response.json().catch(() => ({}));
  const detail = body.detail ?? `the server answered ${response.status} ${response.statusText}`.trim();
  if (response.status === 403 && detail.includes("read-only")) readOnly.set(true);
  const leader = response.headers.get("Location")?.replace(/v1\/[^/]*$/, "");
  throw new Problem(response.status, detail, { field: body.field, leader });
}

/**
 * @param {Error} error
 * @returns {never}
 */
function noAnswer(error) {
  throw new Problem(0, error.name === "TimeoutError" ? "it did not answer in time" : "it cannot be reached");
}

/**
 * @template T
 * @param {string} path
 * @param {Record<string, string>} [query] Empty values are left out.
 * @returns {Promise<T>}
 */
export async function get(path, query = {}) {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const response = await open(search.size ? `${path}?${search}` : path, { signal: AbortSignal.timeout(readTimeoutMs) });
  return response.json().catch(noAnswer);
}

/**
 * Sends a batch of one, since only a batch's answer names the flows that were displaced.
 * @param {object} request
 * @param {boolean} dryRun
 * @returns {Promise<Decision>}
 */
export async function requestFlow(request, dryRun) {
  const init = { method: "POST", body: JSON.stringify({ flows: [request] }), signal: AbortSignal.timeout(writeTimeoutMs) };
  const response = await open(`v1/flows?dry_run=${dryRun}`, init);
  return response.json().catch(noAnswer);
}

/**
 * @param {string} id
 * @param {object} change
 * @param {boolean} dryRun
 * @returns {Promise<Amended>}
 */
export async function changeFlow(id, change, dryRun) {
  const init = { method: "PATCH", body: JSON.stringify(change), signal: AbortSignal.timeout(writeTimeoutMs) };
  const response = await open(`${flowPath(id)}?dry_run=${dryRun}`, init);
  return response.json().catch(noAnswer);
}

/** @param {string} id */
export async function releaseFlow(id) {
  await open(flowPath(id), { method: "DELETE", signal: AbortSignal.timeout(writeTimeoutMs) });
}

/** @param {string} id */
export function flowPath(id) {
  if (id === "." || id === "..") {
    throw new Problem(400, "a browser takes this flow's name for a folder; use sluice flows to see or release it");
  }
  return `v1/flows/${encodeURIComponent(id)}`;
}
