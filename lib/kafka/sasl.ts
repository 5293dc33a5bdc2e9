import type { AuthenticationProviderArgs, Mechanism, SASLOptions } from "kafkajs";
import { InputError } from "../errors";
import type { ClusterSettings } from "../settings/cluster";
import { LastingError } from "./outage";
import { awsIamTokens, cached, clientCredentialsTokens } from "./tokens";

const SEPARATOR = "\x01";
const LENGTH_BYTES = 4;

/** The mechanism that is named, or else the one that the credentials given are for. */
export function saslMechanismOf(settings: ClusterSettings): ClusterSettings["saslMechanism"] {
  const impliesOauth = settings.oauthTokenUrl !== undefined && settings.saslUsername === undefined;
  return settings.saslMechanism === "plain" && impliesOauth ? "oauthbearer" : settings.saslMechanism;
}

export function saslOptions(settings: ClusterSettings): SASLOptions | Mechanism | undefined {
  const mechanism = saslMechanismOf(settings);
  if (mechanism === "aws-iam") return bearer(cached(awsIamTokens(settings)));
  if (mechanism === "oauthbearer") return bearer(cached(clientCredentialsTokens(settings)), settings.oauthExtensions);
  const { saslUsername: username, saslPassword: password } = settings;
  if ((username === undefined) !== (password === undefined)) {
    throw new InputError("SASL needs both KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD");
  }
  return username === undefined ? undefined : ({ mechanism, username, password } as SASLOptions);
}

/** What to look at when a broker refuses a login. */
export function credentialSettings(settings: ClusterSettings): string {
  const mechanism = saslMechanismOf(settings);
  if (mechanism === "aws-iam") return "AWS_REGION and the IAM policy";
  if (mechanism === "oauthbearer") return "KAFKA_OAUTH_CLIENT_ID, KAFKA_OAUTH_SCOPE and KAFKA_OAUTH_EXTENSIONS";
  return "KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD";
}

/**
 * OAUTHBEARER (RFC 7628). kafkajs's own takes a refusal for success, because that comes as an answer and not as an error.
 *
 *   request: int32 length, "n,," SOH "auth=Bearer TOKEN" SOH, "KEY=VALUE" SOH for each extension, SOH
 *   answer:  int32 length, then nothing if the token is accepted, or else JSON that says why not
 */
function bearer(token: () => Promise<string>, extensions: string[] = []): Mechanism {
  async function authenticate({ saslAuthenticate }: AuthenticationProviderArgs): Promise<void> {
    const message = Buffer.from(["n,,", `auth=Bearer ${await token()}`, ...extensions, "", ""].join(SEPARATOR));
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeInt32BE(message.length);
    const refusal = await saslAuthenticate({
      request: { encode: () => Buffer.concat([length, message]) },
      response: { decode: (bytes) => bytes, parse: (bytes) => bytes.toString("utf8", LENGTH_BYTES) },
    });
    if (refusal) throw new LastingError(`SASL OAUTHBEARER: the token was not accepted: ${refusal}`);
  }
  return { mechanism: "oauthbearer", authenticationProvider: (args) => ({ authenticate: () => authenticate(args) }) };
}
