import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["simulario/static/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["simulario/static/image/save.js"], languageOptions: { globals: { Plotly: "readonly" } } },
];
