# Validation: the depth of uniform corrosion at which a concrete prism cracks, with the dense rust of
# the strength classes and with the paper's rust. The tests give only cover over diameter, so
# every value here is assumed. None is fitted.
name: paper-first-crack-concrete
case:
  preset: C35/45
  bar_diameter: 16
  corrosion: impressed
  current_density: 100
  exposed_faces: []
  duration: 100
  stop_width: 0.05
  resolution: draft
sweeps:
  - {cover: &covers [16, 32, 48, 64], width: [150], height: [150]}
  - {cover: *covers, width: [300], height: [300]}
  # A value of the paper's rust puts that rust in place of the class's.
  - {cover: *covers, width: [150], height: [150], rust_molar_mass: [106.85]}
  - {cover: *covers, width: [300], height: [300], rust_molar_mass: [106.85]}
