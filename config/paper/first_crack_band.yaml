# Validation: the scatter of the depth at first cracking over all that the tests leave unknown.
# The ranges are assumed, as those of usual laboratory prisms. They were set before any of these
# runs was solved, and must not be changed to hold more of the tests.
name: paper-first-crack-band
case:
  preset: C35/45
  corrosion: impressed
  exposed_faces: []
  duration: 3 year
  stop_width: 0.05
  resolution: draft
uncertain:
  # With these sizes, the top cover is always the thinnest.
  - {name: cover, distribution: loguniform, low: 10, high: 60}
  - {name: bar_diameter, distribution: loguniform, low: 8, high: 25}
  - {name: width, distribution: uniform, low: 150, high: 300}
  - {name: height, distribution: uniform, low: 150, high: 300}
  # The mean cube strengths of C20/25 to C40/50.
  - {name: compressive_strength, distribution: uniform, low: 35, high: 60}
  - {name: water_binder_ratio, distribution: uniform, low: 0.4, high: 0.6}
  - {name: current_density, distribution: loguniform, low: 10, high: 200}
  # As `covercrack init` writes it: from the densest field sample up to the paper's rust.
  - {name: rust_volume_ratio, distribution: uniform, low: 2.6, high: 5.0}
sampling: {runs: 32, seed: 1}
