import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig({ ignores: ["dist"] }, js.configs.recommended, typescript.configs.strict, {
  files: ["src/**/*.ts"],
  languageOptions: { parserOptions: { projectService: true } },
  rules: {
    "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    "@typescript-eslint/no-floating-promises": "error",
    "@typescript-eslint/no-misused-promises": "error",
    "@typescript-eslint/switch-exhaustiveness-check": "error",
    "no-console": "error",
    "no-restricted-globals": [
      "error",
      { name: "parseFloat", message: "Numbers are exact." },
      ...["window", "document", "localStorage"].map((name) => ({ name, message: "The package also runs in Node." })),
    ],
  },
});
