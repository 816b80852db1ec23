# The default study: the base case of Korec et al. (arXiv 2312.06209), a 12 mm bar in mortar under
# salt water for three years. docs/studies.md describes every key.
name: default

case:
  resolution: draft

sweeps:
  - cover: [20, 25, 30, 35, 40]                       # mm
  - diffusivity: [1.0e-12, 2.7e-12, 5.0e-12, 1.0e-11] # m2/s
  - threshold: [0.1, 0.22, 0.4, 0.6]                  # % of binder
  - salinity: [20, 25, 30, 35, 40]                    # g/L NaCl

uncertain:
  - {name: cover, distribution: uniform, low: 20, high: 40}
  - {name: diffusivity, distribution: loguniform, low: 1.0e-12, high: 1.0e-11}
  - {name: threshold, distribution: uniform, low: 0.1, high: 0.6}
  - {name: salinity, distribution: uniform, low: 20, high: 40}

sampling: {runs: 32, seed: 1}
