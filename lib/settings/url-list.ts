import { url } from "./parsers";

/** Parses addresses that are separated by commas. A comma inside one address separates nothing. */
export function urls(...protocols: string[]): (value: string) => string[] {
  return (value) => value.split(/\s*,\s*(?=\w+:\/\/)/).map(url(...protocols));
}
