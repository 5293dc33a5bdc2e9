// Preloaded into a builder: SIGKILL once a model's first chunks are on the topic, a moment too brief to hit from outside.
const { Producer } = require("../../../dist/lib/kafka/producer");

const { send } = Producer.prototype;
Producer.prototype.send = async function (topic, records) {
  await send.call(this, topic, records);
  if (topic.endsWith("models")) process.kill(process.pid, "SIGKILL");
};
