# A tiny study with every block of the released study file. All values are assumed, and the
# observations are synthetic. Their errors are wide, so that a corrected solver still fits them.
name: inspected
case: {resolution: draft, width: 30, height: 30, bar_diameter: 8, mesh_size: 3, length_scale: 4.5,
       duration: 80 day, output_interval: 20, current_density: 2 µA/cm², cracking_width: 0.005}
sweeps:
  - {cover: [8]}
sweeps_at: medians
uncertain:
  - {name: cover, distribution: uniform, low: 6, high: 11, source: assumed}
  - {name: threshold, distribution: lognormal, mean: 0.3, cov: 25 %, low: 0.15, high: 0.5,
     mean_sd: 0.04}
  - {name: salinity, distribution: uniform, low: 50, high: 80}
correlations:
  - {between: [threshold, salinity], rank: 0.3}
sampling: {runs: 12, seed: 1}
analysis: {times: [80 day], min_q2: 0.1}
service_life:
  design_life: 40 day
  target_probability: 0.2
  limit_width: 0.01
  cover: {mean: 8.5, sd: 0.6}
alternatives:
  - {name: more cover, case: {cover: 9}}
observations:
  - {time: 40 day, crack_width: 0.008, sd: 0.01, model_error: 15 %}
  - {time: 40 day, corroding: true, wrong: 10 %}
  - {time: 35 day, cracked: 2, of: 5}
  - {table: inspection.csv, section: B7}
