import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { featuresOf, featurize } from "../../../lib/features/featurize";
import { packagePath } from "../../../lib/package-path";
import { hashToken } from "../../../lib/text/hash";
import { tokenize, TOKENIZER_VERSION } from "../../../lib/text/tokenize";
import { TokenKind } from "../../../lib/text/tokens";
import { anyPost } from "../text/any-post";

describe("featurize", () => {
  test("gives the hashes that saved models depend on", () => {
    // From a separate implementation of FNV-1a and MurmurHash3's finaliser, in Python.
    expect([...featuresOf("@user_1 Good año 😂!!!").hashes]).toEqual([
      134085596, -596520093, 1863624495, -1222371816, -886595048,
    ]);
  });

  test("hashes each token as hashToken does", () => {
    const property = fc.property(anyPost, (text) => {
      const { tokens, hashes } = featuresOf(text);
      expect([...hashes]).toEqual((tokens.match(/[^ ]+/g) ?? []).map(hashToken));
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test("gives the same in one pass as in two, and counts every mark among the punctuation", () => {
    const property = fc.property(anyPost, (text) => {
      const features = featuresOf(text);
      expect(features).toEqual(featurize(tokenize(text)));
      const marks = features.tokens
        .split(" ")
        .filter((_, at) => features.kinds[at] === TokenKind.punctuation)
        .join("");
      expect([...features.surface.slice(1, 4)]).toEqual([...'!?"'].map((mark) => marks.split(mark).length - 1));
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test("counts words, exclamation marks, question marks, quotes and capitalised words", () => {
    expect([...featuresOf('She said “NO way”!! Why? 42 :) #tag "').surface]).toEqual([5, 2, 1, 3, 3]);
  });

  test("caps a count at 255", () => {
    expect([...featuresOf("Go! ".repeat(300)).surface]).toEqual([255, 255, 0, 0, 255]);
  });

  test("reads the bundled sample as this tokenizer version always has", () => {
    const { tokens, kinds, hashes } = featuresOf(readFileSync(packagePath("assets/sample.csv"), "utf8"));
    const digest = createHash("sha256").update(`${tokens} ${kinds} ${hashes}`).digest("hex").slice(0, 16);
    expect({ TOKENIZER_VERSION, digest }).toEqual({ TOKENIZER_VERSION: 1, digest: "97856f56655355b2" });
  });
});
