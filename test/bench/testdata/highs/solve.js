// Solves a model in CPLEX LP format with HiGHS: solve.js MODEL SECONDS.
import { readFileSync } from "node:fs";
import loadHighs from "highs";

const [model, seconds] = process.argv.slice(2);
const highs = await loadHighs();
// By default HiGHS stops within 0.01% of its bound, which would flatter Sluice.
const options = { time_limit: Number(seconds), mip_rel_gap: 0, output_flag: false };
const result = highs.solve(readFileSync(model, "utf8"), options);
if (Number.isFinite(result.ObjectiveValue)) {
  console.log(`Objective value: ${result.ObjectiveValue} (${result.Status})`);
}
