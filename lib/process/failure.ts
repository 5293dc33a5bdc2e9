export interface Failure {
  failed: Promise<never>;
  fail(error: unknown): void;
}

/** A promise for the first failure of background work, which nobody is obliged to await. */
export function createFailure(...causes: Promise<never>[]): Failure {
  let fail!: (error: unknown) => void;
  const failed = new Promise<never>((_resolve, reject) => (fail = reject));
  failed.catch(() => undefined);
  for (const cause of causes) cause.catch(fail);
  return { failed, fail };
}
