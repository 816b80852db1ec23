# A tiny study that uses every key of the released study file. All values are assumed.
name: pinned
case: {resolution: draft, width: 30, height: 30, cover: 8, bar_diameter: 8, mesh_size: 2,
       duration: 120 day, output_interval: 20, salinity: 70, current_density: 1.5 µA/cm²,
       cracking_width: 0.005}
sweeps:
  - {cover: [7, 9]}
  - table: cases.csv
uncertain:
  - {name: cover, distribution: uniform, low: 6, high: 11}
  - {name: threshold, distribution: beta, mean: 0.3, sd: 0.05, low: 0.15, high: 0.5}
sampling: {design: sobol, runs: 16, seed: 1, second_order: false}
analysis: {times: [80, 120 day], min_q2: 0.5, confidence: 0.95, failed_runs: stop}
service_life:
  design_life: 60 day
  target_probability: 0.2
  limit_width: 0.01
  cover: {mean: 8.5, sd: 0.5}
