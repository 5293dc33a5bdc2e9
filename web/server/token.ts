import { createHmac, timingSafeEqual } from "node:crypto";
import type { FastifyRequest } from "fastify";

/** Programs give the token itself. A browser gives it once, and from then on a cookie that is derived from it. */
export class TokenGuard {
  private readonly session: string;
  /** A browser gives every port of a host the same cookies, so servers with different tokens need different names. */
  private readonly cookieName: string;

  constructor(private readonly token: string) {
    this.session = this.digest("session").toString("base64url");
    this.cookieName = `undertone_session_${this.digest("cookie").toString("hex", 0, 4)}`;
  }

  isToken(candidate: string): boolean {
    return this.equal(candidate, this.token);
  }

  admits({ headers }: FastifyRequest): boolean {
    const bearer = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
    if (bearer !== undefined) return this.isToken(bearer);
    // Any of our cookies will do, as will an earlier release's, whose name had no suffix.
    const sessions = (headers.cookie ?? "").matchAll(/(?:^|; *)undertone_session\w*=([^;]*)/g);
    return [...sessions].some(([, session]) => this.equal(session, this.session));
  }

  cookie({ headers }: FastifyRequest): string {
    const secure = headers.origin?.startsWith("https:") ? "; Secure" : "";
    return `${this.cookieName}=${this.session}; Path=/; HttpOnly; SameSite=Lax${secure}`;
  }

  /** Digests have one length, so the time taken tells nothing of the secret. */
  private equal(candidate: string, secret: string): boolean {
    return timingSafeEqual(this.digest(candidate), this.digest(secret));
  }

  private digest(text: string): Buffer {
    return createHmac("sha256", this.token).update(text).digest();
  }
}
