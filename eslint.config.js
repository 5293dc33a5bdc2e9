const js = require("@eslint/js");
const typescript = require("typescript-eslint");
const importRule = require("./scripts/import-rule");

module.exports = typescript.config(
  { ignores: ["dist", "coverage", "test/fixtures", ".cache"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      // Interfaces here are mostly objects of closures, whose methods have no `this` to lose.
      "@typescript-eslint/unbound-method": "off",
      // `async` is also how a synchronous implementation meets an asynchronous interface.
      "@typescript-eslint/require-await": "off",
      // What was caught may be passed on as it is.
      "@typescript-eslint/prefer-promise-reject-errors": [
        "error",
        { allowThrowingAny: true, allowThrowingUnknown: true },
      ],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    plugins: { undertone: { rules: { imports: importRule } } },
    rules: { "undertone/imports": "error" },
  },
  {
    files: ["test/**", "**/*.js"],
    languageOptions: {
      globals: { require: "readonly", module: "writable", process: "readonly", __dirname: "readonly" },
    },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "off",
      "@typescript-eslint/no-non-null-assertion": "off",
      "@typescript-eslint/no-require-imports": "off",
    },
  },
);
