import js from "@eslint/js";
import globals from "globals";

// Names come from users and switches, so nothing may parse a string as markup.
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "createContextualFragment"];

export default [
  { ignores: ["internal/server/web/static/vendor"] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, cytoscape: "readonly", uPlot: "readonly" } },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-restricted-properties": ["error", ...markup.map((property) => ({ property, message: "Build nodes with el()." }))],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
