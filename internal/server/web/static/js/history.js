// Works out blocking over time from the differences of the status's counters.

import { recall, remember } from "./storage.js";

/** @typedef {{time: number, since: string, requests: number[], blocked: number[]}} Sample Seconds, and counts by priority class. */

/** A share is taken over this many seconds, since one second has too few requests. */
export const windowSeconds = 20;
export const keptSeconds = 600;

export class BlockingHistory {
  #samples = recall("sessionStorage", "blocking", /** @type {Sample[]} */ ([]));

  /**
   * @param {Status} status
   * @param {number} time In seconds.
   */
  add({ since, priorities }, time) {
    this.#samples = this.#samples.filter((sample) => sample.time > time - keptSeconds && sample.time < time);
    this.#samples.push({ time, since, requests: priorities.map((p) => p.admitted + p.blocked), blocked: priorities.map((p) => p.blocked) });
  }

  /** Keeps the history across a reload. */
  save() {
    remember("sessionStorage", "blocking", this.#samples);
  }

  times() {
    return this.#samples.map((sample) => sample.time);
  }

  /**
   * Returns, for each of the times, the blocked share of one class's requests, or null if it had none.
   * @param {number} priorityClass
   */
  shares(priorityClass) {
    const samples = this.#samples;
    let start = 0;
    return samples.map((now, i) => {
      // The counters start again with each leader. A hidden tab's samples may lie further apart than the window.
      while (start < i && (samples[start].since !== now.since || samples[start + 1].time <= now.time - windowSeconds)) start++;
      const requests = now.requests[priorityClass] - samples[start].requests[priorityClass];
      return requests > 0 ? (now.blocked[priorityClass] - samples[start].blocked[priorityClass]) / requests : null;
    });
  }
}
