"""The least that a PySpark job with a shuffle does: one number for each of two executors."""

from pyspark import SparkContext

context = SparkContext()
pairs = context.parallelize([(0, 0), (1, 1)], 2).partitionBy(2).collect()
assert sorted(pairs) == [(0, 0), (1, 1)]
context.stop()
