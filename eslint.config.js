import js from "@eslint/js";
import imports, { createNodeResolver } from "eslint-plugin-import-x";
import hooks from "eslint-plugin-react-hooks";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** The UI's shared folders, lowest first. Each may import only those before it, and a screen only these. */
const LAYERS = ["ipc", "i18n", "state", "components", "policy", "calls", "review", "undo"];
const EXTENSIONS = [".ts", ".tsx"];

const onlyImports = (files, folders) => ({
  files: [`ui/src/${files}/*.{ts,tsx}`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^\\.\\./(?!(${["\\.\\.", ...folders].join("|")})(/|$))`,
            message: "Move what is shared into a lower folder; eslint.config.js has their order.",
          },
        ],
      },
    ],
  },
});

export default defineConfig(
  { ignores: ["ui/dist", "target", "src-tauri/gen"] },
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["tests/window/**", "tests/support/window.js", "tests/bench/**"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ["ui/src/**/*.{ts,tsx}"],
    extends: [typescript.configs.recommendedTypeChecked],
    plugins: { "react-hooks": hooks, imports },
    settings: {
      "import-x/extensions": EXTENSIONS,
      "import-x/resolver-next": [createNodeResolver({ extensions: EXTENSIONS })],
    },
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "imports/no-cycle": ["error", { ignoreExternal: true, includeTypes: true }],
      "react-hooks/rules-of-hooks": "error",
      "react-hooks/exhaustive-deps": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-syntax": [
        "error",
        { selector: "JSXAttribute[name.name='dangerouslySetInnerHTML']", message: "Text from outside stays text." },
        { selector: "Literal[value='save_settings']", message: "It undoes other changes. Use change_setting." },
        { selector: "JSXText[value=/[A-Za-z]{2}/]", message: "Use t(), so that it is in English and Japanese." },
      ],
    },
  },
  onlyImports("*", LAYERS),
  ...LAYERS.map((layer, at) => onlyImports(layer, LAYERS.slice(0, at))),
  // The strings are data, one folder further down than the rule above reaches.
  { files: ["ui/src/i18n/strings/*.ts"], rules: { "no-restricted-imports": ["error", { patterns: ["../../*"] }] } },
);
