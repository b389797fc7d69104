import assert from "node:assert/strict";
import { test } from "node:test";

import { BlockingHistory } from "../static/js/history.js";

/** @param {[seconds: number, since: string, admitted: number, blocked: number][]} readings */
function sharesOf(readings) {
  const past = new BlockingHistory();
  for (const [seconds, since, admitted, blocked] of readings) past.add({ since, priorities: [{ admitted, blocked }] }, seconds);
  return past.shares(0);
}

test("a share counts the window's requests alone", () => {
  assert.deepEqual(sharesOf([[0, "a", 500, 500], [10, "a", 503, 501], [20, "a", 503, 505], [30, "a", 503, 505], [40, "a", 503, 505]]), [null, 1 / 4, 5 / 8, 1, null]);
});

test("a new leader's counters are not compared with the old one's", () => {
  assert.deepEqual(sharesOf([[0, "a", 1, 9], [1, "b", 50, 0], [2, "b", 51, 1]]), [null, null, 1 / 2]);
});

test("readings further apart than the window still give a share", () => {
  assert.deepEqual(sharesOf([[0, "a", 0, 0], [60, "a", 3, 1]]), [null, 1 / 4]);
});

test("old readings are dropped", () => {
  assert.deepEqual(sharesOf([[0, "a", 0, 0], [500, "a", 1, 0], [700, "a", 1, 1]]), [null, 1]);
});
