"""A MinHash-LSH vote with datasketch: datasketch_peer.py TRAIN TEST REPEATS. Prints JSON."""

import json
import sys
import time
from collections import Counter
from itertools import islice

from datasketch import MinHash, MinHashLSH

# A thirtieth of the corpus and two rows a band keep its uncapped buckets small. Both favour its speed.
INDEXED_POSTS = 50_000
BANDS, ROWS = 32, 2
QUERIES = 2_000


def read(path: str, count: int) -> list[list[str]]:
    with open(path, encoding="utf-8") as lines:
        return [line.split() for line in islice(lines, count)]


def features(words: list[str]) -> list[bytes]:
    return [feature.encode() for feature in words + [f"{a} {b}" for a, b in zip(words, words[1:])]]


def main(train: str, test: str, repeats: str) -> None:
    rows = read(train, INDEXED_POSTS)
    index = MinHashLSH(num_perm=BANDS * ROWS, params=(BANDS, ROWS))
    for row, signature in enumerate(MinHash.generator((features(words) for _, *words in rows), num_perm=BANDS * ROWS)):
        index.insert(row, signature, check_duplication=False)

    queries = read(test, QUERIES)
    rates = []
    for _ in range(int(repeats)):
        started = time.perf_counter()
        signatures = MinHash.generator((features(words) for _, *words in queries), num_perm=BANDS * ROWS)
        votes = [Counter(rows[row][0] for row in index.query(signature)).most_common(1) for signature in signatures]
        rates.append(len(queries) / (time.perf_counter() - started))
    right = sum(bool(vote) and vote[0][0] == label for vote, (label, *_) in zip(votes, queries))
    print(json.dumps({"postsPerSecond": rates, "accuracy": right / len(queries)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
