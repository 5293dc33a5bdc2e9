// Preloaded into a command: does something to one of its requests to Kafka, at a moment too brief to hit from outside.
// INTERFERE holds {request, about, action}: the first request of that name whose bytes contain `about`.
const { writeSync } = require("node:fs");
const ConnectionPool = require("kafkajs/src/network/connectionPool");

const { request, about, action } = JSON.parse(process.env.INTERFERE);
const { send } = ConnectionPool.prototype;
const never = new Promise(() => undefined);
let isDone = false;

const ACTIONS = {
  async "die-after"(go) {
    await go();
    process.kill(process.pid, "SIGKILL");
  },
  "freeze-before"(go) {
    process.kill(process.pid, "SIGSTOP");
    return go();
  },
  async "never-answer"(go) {
    await go();
    return never;
  },
  async "lose-answer"(go) {
    await go();
    throw new Error("the connection broke before the answer");
  },
};

ConnectionPool.prototype.send = async function (call) {
  const go = () => send.call(this, call);
  const matches = call.request.apiName === request && (await call.request.encode()).buffer.includes(about);
  if (!matches || isDone) return go();
  isDone = true;
  writeSync(2, `interfering with ${request}\n`);
  return ACTIONS[action](go);
};
