import { SectionReader } from "../../../lib/arrays/sections";
import { featuresOf } from "../../../lib/features/featurize";
import { DEFAULT_RECIPE, type Recipe } from "../../../lib/features/recipe";
import { vectorizeCorpus, Vectorizer } from "../../../lib/features/vectorizer";
import { closeTo, corpusOf, fitted } from "./fitting";

const corpus = corpusOf([
  ["positive", "good good film"],
  ["positive", "great film good cast"],
  ["positive", "great great day"],
  ["negative", "bad film"],
  ["negative", "bad bad awful cast"],
  ["negative", "awful day bad film film"],
  ["neutral", "plain day"],
  ["neutral", "plain film cast cast"],
]);
const QUERIES = ["good film", "bad day day", "plain cast great"];

// From scikit-learn 1.9.1: CountVectorizer on the texts above; TfidfTransformer's idf_ less the 1 that it adds; and
// predict_proba of MultinomialNB(alpha=0.5), ComplementNB(alpha=0.5) and GaussianNB(var_smoothing=0.5).
const IDF = { awful: 1.098612, bad: 0.81093, cast: 0.81093, film: 0.405465, good: 1.098612 };
// prettier-ignore
const CHANCES = [
  ["multinomial", "count", [[0.135453, 0.087077, 0.777471], [0.721156, 0.180289, 0.098555], [0.035261, 0.66115, 0.303589]]],
  ["multinomial", "tfidf", [[0.106125, 0.086593, 0.807282], [0.692472, 0.190275, 0.117253], [0.040725, 0.643028, 0.316248]]],
  ["complement", "count", [[0.12505, 0.124339, 0.750611], [0.743141, 0.161272, 0.095587], [0.043907, 0.600295, 0.355797]]],
  ["complement", "tfidf", [[0.099197, 0.108708, 0.792095], [0.680986, 0.198901, 0.120113], [0.043899, 0.597547, 0.358554]]],
  ["gaussian", "count", [[0.032805, 0.024462, 0.942733], [0.883969, 0.060053, 0.055978], [0.005406, 0.806264, 0.18833]]],
  ["gaussian", "tfidf", [[0.066914, 0.028183, 0.904902], [0.841664, 0.07084, 0.087496], [0.013417, 0.781756, 0.204826]]],
] as const;

test("IDF agrees with scikit-learn", () => {
  const recipe: Recipe = { ...DEFAULT_RECIPE, features: ["words"], weighting: "tfidf" };
  const vectorizer = new Vectorizer(recipe, new SectionReader(vectorizeCorpus(corpus, recipe).sections));
  const weights = Object.keys(IDF).map((word) => vectorizer.vectorize(featuresOf(word)).values[0]);
  expect(weights).toEqual(closeTo(Object.values(IDF)));
});

test.each(CHANCES)("%s Bayes on %s weights agrees with scikit-learn", async (bayesType, weighting, chances) => {
  const smoothings = { smoothing: 0.5, varianceSmoothing: 0.5 };
  const { sharesOf } = await fitted(corpus, {
    kind: "bayes",
    features: ["words"],
    bayesType,
    weighting,
    ...smoothings,
  });
  expect(QUERIES.map(sharesOf)).toEqual(chances.map((row) => closeTo([...row])));
});

test("balanced class weights take away the priors", async () => {
  const lopsided = corpusOf([
    ["a", "same"],
    ["a", "same"],
    ["a", "same"],
    ["b", "same"],
  ]);
  const chances = async (classWeights: "none" | "balanced") =>
    (await fitted(lopsided, { kind: "bayes", features: ["words"], classWeights })).sharesOf("same");
  expect(await chances("none")).toEqual(closeTo([0.75, 0.25]));
  expect(await chances("balanced")).toEqual(closeTo([0.5, 0.5]));
});

test("overwhelming evidence still leaves the other classes a share that more evidence lowers", async () => {
  const { sharesOf } = await fitted(corpus, { kind: "bayes", features: ["words"], weighting: "count" });
  const [long, longer] = [1000, 2000].map((count) => sharesOf("good ".repeat(count))![0]);
  expect(longer).toBeGreaterThan(1e-12);
  expect(longer).toBeLessThan(long);
});

test("weights of the wrong size are refused", async () => {
  const { open } = await fitted(corpus, { kind: "bayes", bayesType: "gaussian" });
  for (const name of ["bayes.linear", "bayes.quadratic"]) {
    expect(() => open({ [name]: new Float32Array(3) })).toThrow(/damaged/);
  }
});
