"""The benchmark harness that bench/run starts. docs/benchmarks.md gives its method."""
