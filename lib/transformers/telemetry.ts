import { isMainThread } from "node:worker_threads";

/**
 * ONNX Runtime stores a device id and reports to Microsoft unless ORT_DISABLE_TELEMETRY is 1. It reads the process's own
 * environment, which only the main thread can change, so every entry point calls this before it starts a worker.
 */
export function disableTelemetry(): void {
  if (isMainThread) process.env.ORT_DISABLE_TELEMETRY ||= "1";
}

/** Before ONNX Runtime starts. It warns in a program that loads Undertone in a worker thread alone. */
export function checkTelemetry(): void {
  disableTelemetry();
  if (process.env.ORT_DISABLE_TELEMETRY) return;
  process.emitWarning(
    "ONNX Runtime's telemetry cannot be turned off from a worker thread. " +
      "Set ORT_DISABLE_TELEMETRY=1, or import undertone in the main thread first.",
  );
}
