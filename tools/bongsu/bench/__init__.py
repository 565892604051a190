"""The benchmarks behind `bongsu bench`. docs/developer/performance.md gives their method."""
