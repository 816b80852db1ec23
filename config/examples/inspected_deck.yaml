# The study of docs/inspection.md: a bridge deck under de-icing salt, inspected at 30 and 40 years.
# SYNTHETIC: the inspection is made up. The rest is what `covercrack init` writes for this deck,
# with its sources left out. The mean_sd of the cover is assumed.
name: synthetic-inspected-deck

case:
  section: slab
  bar_spacing: 150
  height: 300
  exposed_faces: [top]
  bar_diameter: 16
  preset: C35/45
  water_binder_ratio: 0.45
  binder_content: 350
  initial_chloride: 0.1
  temperature: 15
  duration: 100 year
  stop_width: 0.3
  stop_at_delamination: true
  length_scale: auto
  resolution: draft

uncertain:
  - {name: apparent_diffusivity, distribution: lognormal, mean: 1.90e-12, cov: 0.361, mean_sd: 5.60e-13, low: 6.25e-13, high: 5.11e-12}
  - {name: ageing_exponent, distribution: beta, mean: 0.45, sd: 0.2, mean_sd: 0.141, low: 0, high: 1}
  - {name: surface_chloride, distribution: lognormal, mean: 0.465 % of concrete, cov: 0.75, mean_sd: 0.247 % of concrete, low: 0.0501 % of concrete, high: 2.76 % of concrete}
  - {name: threshold, distribution: beta, mean: 0.6, sd: 0.15, low: 0.2, high: 2}
  - {name: exposure_depth, distribution: beta, mean: 9, sd: 5.4, low: 0, high: 29}
  - {name: current_density, distribution: lognormal, mean: 2.58, cov: 0.6, mean_sd: 1.1, high: 25.8}
  - {name: rust_volume_ratio, distribution: uniform, low: 2.6, high: 5}
  - {name: compressive_strength, distribution: lognormal, mean: 55.3, cov: 0.113, low: 39.4, high: 77.6}
  - {name: cover, distribution: loguniform, low: 30, high: 120, mean_sd: 5}

sampling: {design: targeted, runs: auto, seed: 1}

service_life:
  design_life: 100 year
  target_probability: 0.1
  cover: {mean: 60, sd: 9}

observations:
  - {table: synthetic_inspection.csv, section: B7}
