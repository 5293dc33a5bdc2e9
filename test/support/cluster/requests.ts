const ConnectionPool = require("kafkajs/src/network/connectionPool");

/** Puts `handle` in the way of every request of one name, until the mocks are restored. */
export function intercept(apiName: string, handle: (send: () => Promise<unknown>) => Promise<unknown>) {
  const { send } = ConnectionPool.prototype;
  const earlier = jest.isMockFunction(send) ? send.getMockImplementation()! : send;
  jest.spyOn(ConnectionPool.prototype, "send").mockImplementation(function (this: unknown, ...[call]: unknown[]) {
    const go = () => earlier.call(this, call);
    return (call as { request: { apiName: string } }).request.apiName === apiName ? handle(go) : go();
  });
}
