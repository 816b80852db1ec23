# A study written without `init`: a corner bar of a 450 mm square pile in the splash zone.
# SYNTHETIC: the profiles behind it are made up, and the pile is assumed.
name: synthetic-marine-pile

case:
  preset: ye_concrete           # 42.5 MPa, 372 kg/m³ of binder
  width: 450
  height: 450
  bar_position: corner
  bar_diameter: 25
  exposed_faces: [top, left]    # the two faces next to the bar
  length_scale: 10              # in proportion to the cover: see docs/structures.md
  resolution: draft
  duration: 100 year
  stop_width: 0.3
  # From `covercrack fit`
  ageing_reference_time: 15 year
  exposure_depth: 9
  initial_chloride: 0.0494

uncertain:
  # From `covercrack fit`
  - {name: apparent_diffusivity, distribution: lognormal, mean: 5.36e-13, sd: 2.15e-13, mean_sd: 5.92e-14, low: 1.00e-16, high: 1.00e-08}
  - {name: surface_chloride, distribution: lognormal, mean: 3.16, sd: 0.62, mean_sd: 0.172, low: 0, high: 50}
  # fib Bulletin 34, as quoted by the JCSS Probabilistic Model Code and rational-rc
  - {name: threshold, distribution: beta, mean: 0.6, sd: 0.15, low: 0.2, high: 2}
  - {name: ageing_exponent, distribution: beta, mean: 0.3, sd: 0.12, low: 0, high: 1}  # CEM I
  # JCSS, exposure class XS3: 70 µm a year with sd 63, at 11.6 µm a year for each µA/cm²
  - {name: current_density, distribution: lognormal, mean: 6.0, sd: 5.4}
  # The designs to compare, not the scatter of one design
  - {name: cover, distribution: uniform, low: 45, high: 125}

sampling: {runs: 64, seed: 1}

service_life:
  design_life: 50 year
  target_probability: 0.1
  cover: {mean: 75, sd: 9}      # as built; JCSS gives the sd for normal execution
