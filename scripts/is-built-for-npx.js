// In a checkout, npx runs `prepare` before every command. Succeeds when that build can be skipped.
process.exitCode = process.env.npm_command === "exec" && require("node:fs").existsSync("dist/cli/main.js") ? 0 : 1;
