// Repeats calls without weighing on the controller.

import { asProblem } from "./api.js";
import { live } from "./state.js";

// Two slow answers in a row mean a large or busy controller, so the pause grows with them.
const pausePerAnswerTime = 8;
const longestPauseMs = 5000;

/** @type {(() => void)[]} */
const refreshers = [];

/**
 * Loads and shows something again and again, one call at a time.
 * @template T
 * @param {object} job
 * @param {number} job.everyMs
 * @param {() => Promise<T>} job.load
 * @param {(value: T) => void} job.show
 * @param {(problem: import("./api.js").Problem) => void} [job.fail] Without it, the last value stays on show.
 * @param {() => boolean} [job.wanted] Whether to call at all.
 * @returns {() => void} Loads again at once, and discards an answer that is under way.
 */
export function poll({ everyMs, load, show, fail, wanted = watched }) {
  let timer = 0;
  let running = false;
  let outdated = false;
  let lastAnswerMs = 0;

  async function run() {
    clearTimeout(timer);
    outdated = running;
    if (running) return;
    running = true;
    const start = performance.now();
    let answerMs = 0;
    try {
      if (!wanted()) return;
      const value = await load();
      answerMs = performance.now() - start;
      if (!outdated) show(value);
    } catch (error) {
      const problem = asProblem(error);
      if (!outdated) fail?.(problem);
    } finally {
      running = false;
      const pause = Math.min(longestPauseMs, Math.max(everyMs, pausePerAnswerTime * Math.min(answerMs, lastAnswerMs)));
      lastAnswerMs = answerMs;
      timer = setTimeout(run, outdated ? 0 : pause);
    }
  }

  refreshers.push(run);
  timer = setTimeout(run);
  return run;
}

/** Whether there is a controller to ask, and someone to see the answer. */
export function watched() {
  return live.value && !document.hidden;
}

export function refreshAll() {
  for (const refresh of refreshers) refresh();
}
