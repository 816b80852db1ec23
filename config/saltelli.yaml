# The default study's inputs in a direct Saltelli design: Sobol indices with no surrogate.
name: saltelli

case:
  resolution: draft

uncertain:
  - {name: cover, distribution: uniform, low: 20, high: 40}
  - {name: diffusivity, distribution: loguniform, low: 1.0e-12, high: 1.0e-11}
  - {name: threshold, distribution: uniform, low: 0.1, high: 0.6}
  - {name: salinity, distribution: uniform, low: 20, high: 40}

# 256 blocks of 6 runs. With another seed, no run is shared with the default study.
sampling: {design: saltelli, runs: 1536, seed: 2}
