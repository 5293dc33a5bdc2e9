import { portOf, proxyFor } from "../net/proxy";

/** Maven's settings for the proxies that the environment names, which Maven itself ignores. Undefined if there are none. */
export function mavenProxySettings(env: NodeJS.ProcessEnv = process.env): string | undefined {
  const exceptions = (env.no_proxy || env.NO_PROXY || "").split(/[\s,]+/).filter((name) => name !== "");
  const domains = exceptions.map((name) => name.replace(/^\*?\./, ""));
  const nonProxyHosts = ["localhost", "127.*", ...domains.flatMap((name) => [name, `*.${name}`])].join("|");
  const proxies = ["https", "http"].flatMap((protocol) => {
    // Only Maven knows which hosts it will ask, so it applies the exceptions.
    const proxy = proxyFor(new URL(`${protocol}://any.invalid`), env);
    if (proxy === undefined) return [];
    const [username, password] = [proxy.username, proxy.password].map(decodeURIComponent);
    const fields = {
      id: protocol,
      protocol,
      host: proxy.hostname,
      port: portOf(proxy),
      username,
      password,
      nonProxyHosts,
    };
    const elements = Object.entries(fields).filter(([, value]) => value !== "");
    return [`<proxy>${elements.map(([name, value]) => `<${name}>${escaped(value)}</${name}>`).join("")}</proxy>`];
  });
  return proxies.length > 0 ? `<settings><proxies>${proxies.join("")}</proxies></settings>\n` : undefined;
}

function escaped(text: string): string {
  return text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
}
