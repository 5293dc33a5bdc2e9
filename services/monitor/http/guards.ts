import { createHmac, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { BlockList, isIP } from "node:net";
import { HttpError } from "./responses";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, "$1");
  const family = isIP(address);
  return family === 0 ? host.toLowerCase() === "localhost" : LOOPBACK.check(address, family === 6 ? "ipv6" : "ipv4");
}

/** Without a token, a foreign Host means that some site has pointed its own name at this machine. */
export function requireLoopbackHost({ headers }: IncomingMessage): void {
  if (isLoopback((headers.host ?? "").replace(/:\d+$/, ""))) return;
  throw new HttpError(403, "The Host header must be localhost or a loopback address, unless UNDERTONE_TOKEN is set.");
}

/** Another site may link to a page, and do nothing else. */
export function requireOwnOrigin(request: IncomingMessage, path: string): void {
  const { origin, host, "sec-fetch-site": site } = request.headers;
  if (origin !== undefined && origin.replace(/^https?:\/\//, "").toLowerCase() !== host?.toLowerCase()) {
    throw new HttpError(403, "The Origin header names another site, whose pages may not call this server.");
  }
  if ((site === "cross-site" || site === "same-site") && !asksForPage(request, path)) {
    throw new HttpError(403, "The request comes from another site, whose pages may not call this server.");
  }
}

export function asksForPage({ method, headers }: IncomingMessage, path: string): boolean {
  return method === "GET" && !path.startsWith("/api/") && (headers.accept ?? "").includes("text/html");
}

/** Programs give the token itself. A browser gives it once, and from then on a cookie that is derived from it. */
export class TokenGuard {
  private readonly session: string;

  constructor(private readonly token: string) {
    this.session = this.digest("session").toString("base64url");
  }

  isToken(candidate: string): boolean {
    return this.equal(candidate, this.token);
  }

  admits({ headers }: IncomingMessage): boolean {
    const bearer = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
    if (bearer !== undefined) return this.isToken(bearer);
    return this.equal(/(?:^|; *)undertone_session=([^;]*)/.exec(headers.cookie ?? "")?.[1] ?? "", this.session);
  }

  cookie({ headers }: IncomingMessage): string {
    const secure = headers.origin?.startsWith("https:") ? "; Secure" : "";
    return `undertone_session=${this.session}; Path=/; HttpOnly; SameSite=Lax${secure}`;
  }

  /** Digests have one length, so the time taken tells nothing of the secret. */
  private equal(candidate: string, secret: string): boolean {
    return timingSafeEqual(this.digest(candidate), this.digest(secret));
  }

  private digest(text: string): Buffer {
    return createHmac("sha256", this.token).update(text).digest();
  }
}
