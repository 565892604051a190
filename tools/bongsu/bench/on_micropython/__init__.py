"""Scripts that the benchmarks copy next to the compiled firmware and run there."""
