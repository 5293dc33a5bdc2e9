import { createRequire } from "node:module";
import { InputError, messageOf } from "../errors";
import { httpFetch, isTemporary } from "../net/http";
import type { ClusterSettings } from "../settings/cluster";
import { LastingError } from "./outage";

const TOKEN_TIMEOUT_MS = 6000;
/** For a token that does not say how long it lasts. */
const ASSUMED_LIFETIME_MS = 60_000;
/** A connection logs in again 10 s before its token ends, and must find a new one by then. */
const MIN_RENEWAL_MARGIN_MS = 20_000;
const RENEWAL_SHARE = 0.2;
const AWS_SIGNER = "aws-msk-iam-sasl-signer-js";

export interface Token {
  value: string;
  lifetimeMs: number;
}

export type TokenSource = () => Promise<Token>;

/** No token could be had. Its cause is a `LastingError` where waiting will not help. */
export class TokenError extends Error {}

/** Shares a token among connections until it nears its end. While its source is away, it serves to the very end. */
export function cached(source: TokenSource, now: () => number = Date.now): () => Promise<string> {
  let held = { value: "", renewAt: -Infinity, expiresAt: -Infinity };
  let renewing: Promise<string> | undefined;

  async function renew(): Promise<string> {
    const askedAt = now();
    try {
      const { value, lifetimeMs } = await source();
      const expiresAt = askedAt + lifetimeMs;
      held = { value, expiresAt, renewAt: expiresAt - Math.max(lifetimeMs * RENEWAL_SHARE, MIN_RENEWAL_MARGIN_MS) };
    } catch (error) {
      if (now() >= held.expiresAt) throw new TokenError(messageOf(error), { cause: error });
    }
    return held.value;
  }

  return async () => (now() < held.renewAt ? held.value : (renewing ??= renew().finally(() => (renewing = undefined))));
}

/** OAuth 2's client credentials grant (RFC 6749, section 4.4). */
export function clientCredentialsTokens(settings: ClusterSettings): TokenSource {
  const { oauthTokenUrl: url, oauthClientId: id, oauthClientSecret: secret, oauthScope: scope } = settings;
  if (url === undefined || id === undefined || secret === undefined) {
    throw new InputError(
      "OAUTHBEARER needs KAFKA_OAUTH_TOKEN_URL, KAFKA_OAUTH_CLIENT_ID and KAFKA_OAUTH_CLIENT_SECRET",
    );
  }
  const endpoint = `the token endpoint at ${new URL(url).host}`;
  const request = {
    method: "POST",
    headers: {
      authorization: `Basic ${btoa(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`)}`,
      "content-type": "application/x-www-form-urlencoded",
      accept: "application/json",
    },
    body: String(new URLSearchParams({ grant_type: "client_credentials", ...(scope !== undefined && { scope }) })),
  };

  return async () => {
    const signal = AbortSignal.timeout(TOKEN_TIMEOUT_MS);
    const response = await httpFetch(url, { ...request, signal }).catch((error: unknown) => {
      throw new Error(`cannot reach ${endpoint} (${messageOf(error)}). Check KAFKA_OAUTH_TOKEN_URL.`);
    });
    const answer = ((await response.json().catch(() => undefined)) ?? {}) as Record<string, unknown>;
    if (response.ok && typeof answer.access_token === "string") {
      return { value: answer.access_token, lifetimeMs: Number(answer.expires_in) * 1000 || ASSUMED_LIFETIME_MS };
    }
    // Only the error's code is shown: its description may repeat what was sent.
    const code = typeof answer.error === "string" && /^\w{1,60}$/.test(answer.error) ? `, ${answer.error}` : "";
    const failure = `${endpoint} gave no token (HTTP ${response.status}${code})`;
    if (isTemporary(response.status) || signal.aborted) throw new Error(failure);
    throw new LastingError(
      `${failure}. Check KAFKA_OAUTH_TOKEN_URL, KAFKA_OAUTH_CLIENT_ID, KAFKA_OAUTH_CLIENT_SECRET and KAFKA_OAUTH_SCOPE.`,
    );
  };
}

interface AwsSigner {
  generateAuthToken(options: { region: string }): Promise<{ token: string }>;
}

/** Amazon MSK takes a signed request as a bearer token. The signer finds credentials as any AWS SDK does. */
export function awsIamTokens({ awsRegion, brokers }: ClusterSettings): TokenSource {
  const region = /\.kafka(?:-serverless)?\.([\w-]+)\.amazonaws\.com/.exec(brokers[0])?.[1] ?? awsRegion;
  if (region === undefined) throw new InputError("aws-iam needs AWS_REGION, since the brokers' names do not show it");
  const signer = loadAwsSigner();
  return async () => {
    const { token } = await signer.generateAuthToken({ region }).catch((error: unknown) => {
      throw new Error(`cannot sign in with AWS IAM: ${messageOf(error)}`);
    });
    // A token ends early if the credentials that signed it do.
    return { value: token, lifetimeMs: ASSUMED_LIFETIME_MS };
  };
}

function loadAwsSigner(): AwsSigner {
  const load = createRequire(__filename);
  try {
    load.resolve(AWS_SIGNER);
  } catch {
    throw new InputError(`aws-iam needs a package that Undertone does not bring: run \`npm install ${AWS_SIGNER}\``);
  }
  return load(AWS_SIGNER) as AwsSigner;
}
