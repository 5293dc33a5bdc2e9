/** Gets `path`, or posts `body` to it. A failure's message is fit to show. */
export async function callApi<Answer>(
  path: string,
  body?: object,
  method = body ? "POST" : "GET",
  cancel?: AbortSignal,
): Promise<Answer> {
  const content = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const signal = AbortSignal.any([AbortSignal.timeout(15_000), ...(cancel ? [cancel] : [])]);
  const response = await fetch(path, { method, ...(body && content), signal }).catch(() => {
    throw new Error("The server does not answer. Check that Undertone is still running.");
  });
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as Answer;
  throw new Error(await reasonFor(response));
}

export async function reasonFor(refusal: Response): Promise<string> {
  if (refusal.status === 401) return "You are signed out. Reload the page to sign in.";
  const { error } = (await refusal.json().catch(() => ({}))) as { error?: string };
  return error ?? `The server answered with status ${refusal.status}.`;
}
