// Preloaded into a classifier: predictions count as acknowledged, and so are committed, two seconds before they are sent.
const { setTimeout } = require("node:timers");
const { Producer } = require("../../../dist/lib/kafka/producer");

const { send } = Producer.prototype;
Producer.prototype.send = async function (topic, records) {
  if (!topic.endsWith("predictions")) return send.call(this, topic, records);
  setTimeout(() => send.call(this, topic, records), 2000);
};
