import fc from "fast-check";

fc.configureGlobal({ seed: Number(process.env.UNDERTONE_TEST_SEED ?? 140) });
