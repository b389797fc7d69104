import assert from "node:assert/strict";
import { test } from "node:test";

import { percent, rate } from "../static/js/format.js";

test("a rate has three digits and a unit", () => {
  assert.deepEqual([0, 999, 1000, 999_600, 2_500_000, 1_234_567_890, 1e15].map(rate), ["0", "999", "1k", "1M", "2.5M", "1.23G", "1000T"]);
});

test("only nothing is 0%, and only all is 100%", () => {
  assert.deepEqual([0, 0.0001, 0.5, 0.999, 1].map(percent), ["0%", "<1%", "50%", "99%", "100%"]);
});
