// Only the Kafka tests, and the commands that they start, see the cluster that set-up.ts found.
Object.assign(process.env, JSON.parse(process.env.UNDERTONE_TEST_CLUSTER ?? "{}"));
