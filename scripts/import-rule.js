// The linter's rule that imports point one way. A folder that is not in the table is an error, so none escapes it.
const { dirname, relative, resolve, sep } = require("node:path");

/** These compute. They know no Kafka, HTTP, processes or settings. */
const PURE = [
  "schemas",
  "lib",
  "lib/arrays",
  "lib/format",
  "lib/text",
  "lib/language",
  "lib/evaluation",
  "lib/features",
  "lib/models",
  "lib/trends",
];

/** Each entry may import those before it. Folders that share an entry do not import each other. */
const ORDER = [
  ...PURE,
  "lib/process",
  "lib/settings",
  "lib/net",
  ["lib/local", "lib/sources", "lib/transformers"],
  ["lib/kafka", "lib/model-store"],
  "lib/stream",
  "lib/pipeline",
  ["lib/library", "lib/export"],
  "index",
  "web/browser",
  "web",
  "web/server",
  [
    "labelling",
    "services/ingest",
    "services/clean",
    "services/featurize",
    "services/lsh-index",
    "services/classify",
    "services/trends",
    "services/export",
    "services/monitor",
  ],
  "services",
  "services/launch",
  "studies",
  ["cli", "bench", "grafana"],
  "scripts",
];

/** Folders that may use only some of what comes before them. */
const ONLY = {
  "lib/stream": ["lib", "lib/format", "lib/text", "lib/process", "lib/settings", "lib/net", "lib/kafka"],
  "lib/kafka": ["lib", "lib/format", "lib/text", "lib/process", "lib/settings", "lib/net"],
  "lib/net": ["lib", "lib/format", "lib/process", "lib/settings"],
  "web/browser": [],
};

const IMPURE_PACKAGES = /^(kafkajs|fastify|prom-client|pg|node:(https?|net|child_process))(\/|$)/;
const ROOT = resolve(__dirname, "..");
const RANKS = new Map(ORDER.flatMap((entry, rank) => [entry].flat().map((folder) => [folder, rank])));

/** In `lib`, `services` and `web`, each subfolder counts as a folder of its own. */
function folderOf(path) {
  const [top, second, third] = relative(ROOT, path).replace(/\.ts$/, "").split(sep);
  if (!["lib", "services", "web"].includes(top)) return top;
  return third !== undefined || RANKS.has(`${top}/${second}`) ? `${top}/${second}` : top;
}

function faultOf(file, specifier) {
  const from = folderOf(file);
  if (!specifier.startsWith(".")) {
    if (specifier.startsWith("kafkajs/") && from !== "lib/kafka")
      return "Only lib/kafka may use kafkajs's private parts.";
    return PURE.includes(from) && IMPURE_PACKAGES.test(specifier) ? `${from} may not use ${specifier}.` : undefined;
  }
  const to = folderOf(resolve(dirname(file), specifier));
  const isAllowed = to === from || (RANKS.get(to) < RANKS.get(from) && (ONLY[from]?.includes(to) ?? true));
  return isAllowed ? undefined : `${from} may not import ${to}: see docs/architecture.md.`;
}

module.exports = {
  create(context) {
    const check = (source) => {
      const message = typeof source?.value === "string" && faultOf(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    const folder = folderOf(context.filename);
    if (!RANKS.has(folder)) {
      return {
        Program: (node) => context.report({ node, message: `Give ${folder} a place in scripts/import-rule.js.` }),
      };
    }
    return {
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": (node) => check(node.source),
      TSImportType: (node) => check(node.source),
      'CallExpression[callee.name="require"]': (node) => check(node.arguments[0]),
    };
  },
};
