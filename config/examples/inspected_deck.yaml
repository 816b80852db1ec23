# The study of docs/inspection.md: a bridge deck under de-icing salt, inspected at 30 and 40 years.
# SYNTHETIC: the inspection is made up. The rest is what `covercrack init` writes for this deck,
# with its sources left out, and each mean_sd is assumed.
name: synthetic-inspected-deck

case:
  section: slab
  bar_spacing: 150
  height: 300
  exposed_faces: [top]
  bar_diameter: 16
  preset: C35/45
  water_binder_ratio: 0.45
  initial_chloride: 0.1
  temperature: 15
  duration: 100 year
  stop_width: 0.3
  stop_at_delamination: true
  length_scale: auto
  resolution: draft

uncertain:
  - {name: apparent_diffusivity, distribution: normal, mean: 1.90e-12, cov: 0.2, low: 7.60e-13, high: 3.04e-12}
  - {name: ageing_exponent, distribution: beta, mean: 0.45, sd: 0.2, low: 0, high: 1, mean_sd: 0.17}
  - {name: surface_chloride, distribution: lognormal, mean: 3, cov: 0.4, high: 12, mean_sd: 0.8}
  - {name: threshold, distribution: beta, mean: 0.6, sd: 0.15, low: 0.2, high: 2}
  - {name: current_density, distribution: lognormal, mean: 2.58, cov: 0.6, high: 25.8}
  - {name: rust_volume_ratio, distribution: uniform, low: 2.6, high: 5}
  - {name: compressive_strength, distribution: lognormal, mean: 55.3, cov: 0.113, low: 39.4, high: 77.6}
  - {name: exposure_depth, distribution: beta, mean: 9, sd: 5.4, low: 0, high: 29}
  - {name: cover, distribution: loguniform, low: 30, high: 120, mean_sd: 5}

sampling: {runs: 32, seed: 1}

service_life:
  design_life: 100 year
  cover: {mean: 60, sd: 9}

observations:
  - {table: synthetic_inspection.csv, section: B7}
