const js = require("@eslint/js");
const typescript = require("typescript-eslint");

const ABOVE_LIB = ["cli", "services", "web", "labelling", "studies", "bench", "grafana", "scripts"];
/** Each may use those before it. */
const PURE_FOLDERS = ["arrays", "format", "text", "evaluation", "features", "models", "trends"];
const IMPURE_FOLDERS = ["stream", "sources", "local", "runtime", "settings"];
const IMPURE_PACKAGES = [
  "kafkajs",
  "fastify",
  "prom-client",
  "node:http",
  "node:https",
  "node:net",
  "node:child_process",
];
const SERVICES = ["ingest", "clean", "featurize", "lsh-index", "classify", "trends", "monitor"];

/** Imports point one way: `files` may reach into none of `folders`, and use none of `packages`. */
function forbid(files, folders, packages = []) {
  // A sibling may also be named by way of its parent. lib/trends is not services/trends.
  const [parent] = files[0].split("/");
  const regex = `^(\\.\\./)+(${parent}/)?(${folders.join("|")})(/|$)`;
  const message = "Imports point one way: see docs/architecture.md.";
  const paths = packages.map((name) => ({ name, message }));
  return { files, rules: { "no-restricted-imports": ["error", { paths, patterns: [{ regex, message }] }] } };
}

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
  forbid(["lib/**"], ABOVE_LIB),
  PURE_FOLDERS.map((folder, place) =>
    forbid([`lib/${folder}/**`], [...ABOVE_LIB, ...IMPURE_FOLDERS, ...PURE_FOLDERS.slice(place + 1)], IMPURE_PACKAGES),
  ),
  forbid(
    ["web/**"],
    ABOVE_LIB.filter((folder) => folder !== "web"),
  ),
  forbid(["web/browser/**"], ["lib", "schemas", "server", ...ABOVE_LIB]),
  forbid(
    ["labelling/**"],
    ABOVE_LIB.filter((folder) => folder !== "web"),
  ),
  forbid(["services/*.ts", "services/launch/**", "studies/**"], ["cli", "bench"]),
  SERVICES.map((service) =>
    forbid(
      [`services/${service}/**`],
      ["cli", "labelling", "studies", "bench", ...SERVICES.filter((other) => other !== service)],
    ),
  ),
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
