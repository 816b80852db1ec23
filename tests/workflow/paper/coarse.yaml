# Changes that make the studies of config/paper small: `case` is merged, `sweeps` are replaced.
every_case: {resolution: draft, mesh_size: 2}
studies:
  chen:
    sweeps:
      - corrosion: [nonuniform, uniform]
      - crack_transport: [false]
      - current_density: [3]
      - surface_growth_time: [6 month]
  cover:
    sweeps:
      - {cover: [20, 30], corrosion: [nonuniform, uniform]}
      - {cover: [20, 30], crack_transport: [false]}
  chloride:
    sweeps:
      - diffusivity: [2.7e-12, 1e-11]
      - threshold: [0.35]
      - salinity: [25]
  prism:
    case: {duration: 40}
    sweeps:
      - {cover: [10], anodic_length: [50, 100]}
  prism_checks:
    case: {duration: 40}
    sweeps:
      - cover: [10]
  first_crack:
    sweeps:
      - cover: [20, 40]
  first_crack_concrete:
    case: {width: 150, height: 150}
    sweeps:
      - {cover: [16, 32]}
      - {cover: [16, 32], rust_molar_mass: [106.85]}
  first_crack_band:
    case: {current_density: 100}
    uncertain:
      - {name: cover, distribution: loguniform, low: 10, high: 35}
      - {name: bar_diameter, distribution: loguniform, low: 8, high: 16}
      - {name: rust_volume_ratio, distribution: uniform, low: 2.6, high: 5.0}
    sampling: {runs: 8}
