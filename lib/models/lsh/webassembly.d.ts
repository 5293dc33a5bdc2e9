// Node.js has this global, but TypeScript declares it only among a browser's.
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Memory: new (size: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports?: object) => { exports: unknown };
};
