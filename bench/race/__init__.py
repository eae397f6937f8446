"""The benchmark harness behind bench/run. docs/performance.md gives its method."""
