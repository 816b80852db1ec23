# A covercrack study. `covercrack check FILE` validates it, and `covercrack run FILE` runs it.
# A bare number is in the unit given beside it; text such as `0.8 in` or `3 year` is converted.

# Results go to results/NAME, under the folder that you run from.
name: study

# Changes to the base case: a 12 mm bar in a 100 x 100 mm mortar section, its top in salt water.
case:
  bar_diameter: 12        # mm
  current_density: 0.8    # uA/cm2, on steel that has reached the threshold
  duration: 3 year        # days
  resolution: draft       # draft, standard or fine

# Optional. Each entry is a full grid over its keys, or a table with a case in each row.
sweeps:
  - cover: [20, 30, 40]   # mm
  # - {threshold: [0.2, 0.4], salinity: [20, 35]}
  # - table: cases.csv

# Optional. The inputs to sample, for probabilities and sensitivity indices.
#   uniform, loguniform: low, high        normal, lognormal: mean, sd, and low or high to truncate
#   triangular: low, mode, high           beta: mean, sd, low, high
uncertain:
  - {name: cover, distribution: uniform, low: 20, high: 30}                     # mm
  - {name: diffusivity, distribution: loguniform, low: 2.0e-12, high: 1.0e-11}  # m2/s
  # - {name: threshold, distribution: uniform, low: 0.1, high: 0.6}             # % of binder
  # - {name: salinity, distribution: normal, mean: 35, sd: 3, low: 20}          # g/L NaCl

# More inputs need more runs: about 128 for four. Raising `runs` later solves only the new ones.
sampling:
  design: sobol           # sobol, lhs, saltelli or morris
  runs: 32
  seed: 1

# analysis:
#   times: [1 year, 2 year, 3 year]
#   failed_runs: stop     # or omit, which the outputs record
