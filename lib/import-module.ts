import { pathToFileURL } from "node:url";

/** Loads a package that is an ES module. The compiler would turn `import()` into `require`, which fails before Node.js 20.19. */
export function importModule<Module>(name: string): Promise<Module> {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the one way to keep a real import() in CommonJS
  const load = new Function("url", "return import(url)") as (url: string) => Promise<Module>;
  return load(pathToFileURL(require.resolve(name)).href);
}
