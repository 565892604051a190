"""The benchmarks behind `bongsu bench`. docs/performance.md gives their method."""
