const NEED_A_CLUSTER = "**/test/{kafka,contract,install,kubernetes}/**/*.test.ts";

const shared = {
  roots: ["<rootDir>/test"],
  transform: { "\\.ts$": ["@swc/jest", { jsc: { parser: { syntax: "typescript" }, target: "es2022" } }] },
  setupFiles: ["<rootDir>/test/support/seed.ts"],
  // These download a great deal, and have make targets of their own.
  testPathIgnorePatterns: [
    ...(process.env.UNDERTONE_TEST_INSTALL ? [] : ["<rootDir>/test/install/"]),
    ...(process.env.UNDERTONE_TEST_MODELS ? [] : ["<rootDir>/test/models/"]),
    ...(process.env.UNDERTONE_TEST_KUBERNETES ? [] : ["<rootDir>/test/kubernetes/"]),
  ],
  // Reading a global is very slow in Jest's sandbox, and the hot loops read these all the time.
  sandboxInjectedGlobals: [
    "Math",
    "Number",
    "String",
    "Object",
    "Array",
    "Uint8Array",
    "Int32Array",
    "Float32Array",
    "Float64Array",
    "Infinity",
  ],
};

// Jest runs a project's global set-up only when one of its tests is selected, so unit tests never wait for a broker.
module.exports = {
  testTimeout: 120_000,
  // Many tests mostly wait, and several start JVMs: two at a time suits two cores and does not swamp twenty.
  maxWorkers: 2,
  projects: [
    { ...shared, displayName: "plain", testMatch: ["**/*.test.ts", `!${NEED_A_CLUSTER}`] },
    {
      ...shared,
      displayName: "kafka",
      testMatch: [NEED_A_CLUSTER],
      setupFiles: [...shared.setupFiles, "<rootDir>/test/support/cluster/adopt.ts"],
      globalSetup: "<rootDir>/test/support/cluster/set-up.ts",
      globalTeardown: "<rootDir>/test/support/cluster/tear-down.ts",
    },
  ],
};
