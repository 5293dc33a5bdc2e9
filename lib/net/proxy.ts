import { BlockList, isIP } from "node:net";
import { InputError } from "../errors";

const LOOPBACK = ["localhost", "127.0.0.0/8", "::1"];

/** The proxy that the environment names for `url`, read as curl reads it. Loopback never has one. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): URL | undefined {
  const read = (name: string): string => (env[name.toLowerCase()] || env[name] || "").trim();
  const name = isSecure(url) ? "HTTPS_PROXY" : "HTTP_PROXY";
  const value = read(name);
  const exceptions = [...LOOPBACK, ...read("NO_PROXY").split(/[\s,]+/)];
  if (value === "" || exceptions.some((exception) => covers(exception.toLowerCase(), url))) return undefined;
  // A password's lone % would not decode.
  const address = (value.includes("://") ? value : `http://${value}`).replace(/%(?![\da-f]{2})/gi, "%25");
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value may hold a password, so it is not echoed.
  throw new InputError(`${name} must be the address of an HTTP proxy, such as http://proxy.example.com:3128.`);
}

export function isSecure(url: URL): boolean {
  return url.protocol === "https:" || url.protocol === "wss:";
}

export function portOf(url: URL): string {
  return url.port || (isSecure(url) ? "443" : "80");
}

/** An exception is `*`, a domain with its subdomains, an IP address or a CIDR range, and may end in a port. */
function covers(exception: string, url: URL): boolean {
  if (exception === "*") return true;
  const [, name = exception, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(exception) ?? [];
  if (name === "" || (port !== undefined && port !== portOf(url))) return false;
  const host = withoutBrackets(url.hostname).replace(/\.$/, "");
  if (isIP(host)) return isInRange(host, withoutBrackets(name));
  return `.${host}`.endsWith(`.${name.replace(/^\*?\./, "")}`);
}

function isInRange(address: string, range: string): boolean {
  const [family, allBits] = isIP(address) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [, network = range, bits = allBits] = /^(.*)\/(\d+)$/.exec(range) ?? [];
  if (isIP(network) !== isIP(address) || Number(bits) > allBits) return false;
  const addresses = new BlockList();
  addresses.addSubnet(network, Number(bits), family);
  return addresses.check(address, family);
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, "$1");
}
