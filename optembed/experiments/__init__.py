"""Experiments over the solvers and constructions: comparisons, surveys and benchmarks."""
