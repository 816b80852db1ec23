# Figure 9: a prism whose bar corrodes evenly over part of its length.
# The material (Chen's mortar) and the anodic lengths other than 50 and 100 mm are assumed.
name: paper-prism
case:
  length: 100
  width: 50
  height: 50
  bar_diameter: 10
  corrosion: impressed
  current_density: 6
  duration: 60
  resolution: draft
  mesh_size: 1.3
sweeps:
  - {cover: [10, 15], anodic_length: [10, 25, 50, 75, 100]}
