// Lets Node.js run this folder's TypeScript directly: Jest's sandbox would slow the ledger and hide its progress.
const { transformFileSync } = require("@swc/core");

const options = { jsc: { parser: { syntax: "typescript" }, target: "es2022" }, module: { type: "commonjs" } };
require.extensions[".ts"] = (loading, path) => loading._compile(transformFileSync(path, options).code, path);
