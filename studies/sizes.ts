/** How much data and time each set-up gets. A number of posts is a most: a smaller data set is used whole. */
export interface Sizes {
  /** Posts of one file that a set-up with a published split may use. */
  posts: number;
  /** Training posts on which a grid is cross-validated. Elastic nets take far longer than the other kinds. */
  gridPosts: number;
  elasticNetPosts: number;
  /** Posts of each source in `two-sources`. */
  postsPerSource: number;
  /** An exact neighbour search takes time in proportion to the index, for each query. */
  neighbourPosts: { two: number; three: number };
  queries: number;
  /** Queries that are only timed. */
  timedQueries: number;
  /** How often each share of the data is timed. The least time counts. */
  timings: number;
  postsPerMark: number;
  profiledPosts: number;
  pipeline: {
    posts: number;
    shares: number[];
    warmUpSeconds: number;
    windowSeconds: number;
    /** A classifier with a limit on its CPU writes a batch only every few seconds, so a short window counts by chance. */
    limitedWindowSeconds: number;
    /** The numbers of classifiers that are tried with a limit on their CPU, rising from 1. */
    limitedMembers: number[];
    multilingual: boolean;
  };
}

export const SHARES = [0.2, 0.4, 0.6, 0.8, 1];

const STANDARD: Sizes = {
  posts: 400_000,
  gridPosts: 150_000,
  elasticNetPosts: 5000,
  postsPerSource: 40_000,
  neighbourPosts: { two: 60_000, three: 30_000 },
  queries: 1000,
  timedQueries: 100,
  timings: 2,
  postsPerMark: 4000,
  profiledPosts: Infinity,
  pipeline: {
    posts: 400_000,
    shares: SHARES,
    warmUpSeconds: 4,
    windowSeconds: 12,
    limitedWindowSeconds: 40,
    limitedMembers: [1, 2, 3, 4, 6, 8],
    multilingual: true,
  },
};

export const SIZES = {
  quick: {
    posts: 4000,
    gridPosts: 3000,
    elasticNetPosts: 600,
    postsPerSource: 1200,
    neighbourPosts: { two: 2000, three: 1500 },
    queries: 300,
    timedQueries: 50,
    timings: 1,
    postsPerMark: 150,
    profiledPosts: 4000,
    pipeline: {
      posts: 4000,
      shares: [0.5, 1],
      warmUpSeconds: 1,
      windowSeconds: 4.5,
      limitedWindowSeconds: 4.5,
      limitedMembers: [1, 2],
      multilingual: false,
    },
  },
  standard: STANDARD,
  "all-data": {
    ...STANDARD,
    posts: Infinity,
    gridPosts: Infinity,
    elasticNetPosts: Infinity,
    postsPerSource: Infinity,
    neighbourPosts: { two: Infinity, three: Infinity },
    postsPerMark: Infinity,
    pipeline: { ...STANDARD.pipeline, posts: Infinity, windowSeconds: 30 },
  },
} satisfies Record<string, Sizes>;

export type Scale = keyof typeof SIZES;
