import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  // scripts/lint chooses the files, and those that it knows by their shebang have no extension.
  { files: [() => true], languageOptions: { globals: globals.node } },
];
