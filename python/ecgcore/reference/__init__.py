"""Plain Python twins of the core's kernels, written to be read.

They are the tests' oracles and the benchmarks' baselines. Nothing falls back on them, and they do
not check their arguments.
"""
