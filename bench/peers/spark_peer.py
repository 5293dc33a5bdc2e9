"""Spark on every core, given tokenised text: spark_peer.py TRAIN TEST. Prints JSON."""

import json
import sys
import time

from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression
from pyspark.ml.feature import IDF, HashingTF, MinHashLSH
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as column

NEIGHBOUR_QUERIES = 1


def read(spark: SparkSession, path: str) -> DataFrame:
    tokens = column.split("value", " ")
    label = (tokens[0] == "__label__positive").cast("double")
    return spark.read.text(path).select(label.alias("label"), column.slice(tokens, 2, 100_000).alias("words"))


def main(train_path: str, test_path: str) -> None:
    builder = SparkSession.builder.master("local[*]").config("spark.driver.memory", "6g").config("spark.ui.enabled", "false")
    spark = builder.config("spark.driver.host", "127.0.0.1").config("spark.driver.bindAddress", "127.0.0.1").getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    train, test = read(spark, train_path), read(spark, test_path).cache()
    hashing = HashingTF(inputCol="words", outputCol="counts", numFeatures=2**18)

    started = time.perf_counter()
    stages = [hashing, IDF(inputCol="counts", outputCol="features"), LogisticRegression(maxIter=10, regParam=0.01)]
    model = Pipeline(stages=stages).fit(train)
    training_seconds = time.perf_counter() - started

    count = test.count()
    started = time.perf_counter()
    right = model.transform(test).where("label = prediction").count()
    posts_per_second = count / (time.perf_counter() - started)

    vectors = hashing.transform(train)
    minhash = MinHashLSH(inputCol="counts", outputCol="hashes", numHashTables=128, seed=1).fit(vectors)
    keys = [row.counts for row in hashing.transform(test).take(NEIGHBOUR_QUERIES)]
    started = time.perf_counter()
    for key in keys:
        minhash.approxNearestNeighbors(vectors, key, 50).select("label").collect()
    neighbour_seconds = (time.perf_counter() - started) / len(keys)

    figures = {"trainingSeconds": training_seconds, "postsPerSecond": posts_per_second, "accuracy": right / count}
    print(json.dumps({**figures, "neighbourSeconds": neighbour_seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
