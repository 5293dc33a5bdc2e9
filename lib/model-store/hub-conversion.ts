import { InputError } from "../errors";
import { explained, httpFetch } from "../net/http";

// The hub converts pytorch_model.bin to safetensors in a pull request, which many owners never merge.

const TITLE = "Adding `safetensors` variant of this model";
/** Anyone can open a pull request with that title, so only the hub's own count. */
const AUTHOR = "SFconvertbot";
const TIMEOUT_MS = 30_000;

interface Discussion {
  num: number;
  title: string;
  status: string;
  isPullRequest: boolean;
  author?: { name: string };
}

export interface HubAccess {
  endpoint: string;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/**
 * The commit of an open conversion that was made from the present `main`, as Python's `transformers` finds it. Unlike
 * Python, this never asks the hub to make one.
 */
export async function findConversion(
  repository: string,
  { endpoint, headers, signal }: HubAccess,
): Promise<string | undefined> {
  /** Undefined from a mirror that serves only files. */
  async function ask<Answer>(path: string): Promise<Answer | undefined> {
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    try {
      const response = await httpFetch(`${endpoint}/api/models/${repository}/${path}`, {
        headers,
        signal: signal === undefined ? timeout : AbortSignal.any([signal, timeout]),
      });
      const body = await response.text();
      if ([403, 404].includes(response.status)) return undefined;
      if (!response.ok) throw new Error(`the server answered HTTP ${response.status}`);
      return JSON.parse(body) as Answer;
    } catch (error) {
      signal?.throwIfAborted();
      throw new InputError(`Cannot ask the hub for its weights in safetensors: ${explained(error).message}.`);
    }
  }
  const commitsOf = async (revision: string): Promise<(string | undefined)[]> => {
    const commits = await ask<{ id?: string }[]>(`commits/${encodeURIComponent(revision)}`);
    return Array.isArray(commits) ? commits.map(({ id }) => id) : [];
  };

  // The newest come first, so one page of the hub's own is enough.
  const page = await ask<{ discussions?: Discussion[] }>(`discussions?type=pull_request&status=open&author=${AUTHOR}`);
  for (const { num, title, status, isPullRequest, author } of page?.discussions ?? []) {
    if (title !== TITLE || status !== "open" || !isPullRequest || author?.name !== AUTHOR) continue;
    const [[main], [converted, parent]] = [await commitsOf("main"), await commitsOf(`refs/pr/${num}`)];
    if (parent !== undefined && parent === main) return converted;
  }
  return undefined;
}
