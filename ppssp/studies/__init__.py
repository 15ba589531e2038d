"""Studies made of many solves: the trade-off front, Γ sweeps and benchmarks."""
