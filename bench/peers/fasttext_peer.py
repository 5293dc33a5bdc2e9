"""fastText on one thread, given shuffled, tokenised text: fasttext_peer.py TRAIN TEST QUERIES.

Prints a line of JSON once it is trained, and its posts a second on QUERIES for each line that it is sent.
"""

import json
import sys
import time

import fasttext


def main(train: str, test: str, queries: str) -> None:
    started = time.perf_counter()
    model = fasttext.train_supervised(train, wordNgrams=3, dim=10, bucket=10_000_000, epoch=2, lr=0.1, thread=1, verbose=0)
    training_seconds = time.perf_counter() - started
    _, accuracy, _ = model.test(test)
    print(json.dumps({"trainingSeconds": training_seconds, "accuracy": accuracy}), flush=True)

    for _ in sys.stdin:
        # `test` reads and predicts without leaving C++, which is fastText at its fastest.
        started = time.perf_counter()
        count, _, _ = model.test(queries)
        print(count / (time.perf_counter() - started), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
