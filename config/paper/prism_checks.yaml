# Validation: the prism of figure 9 as a 2D section, and on a finer and a coarser mesh.
name: paper-prism-checks
case:
  width: 50
  height: 50
  bar_diameter: 10
  corrosion: impressed
  current_density: 6
  duration: 60
  resolution: draft
  mesh_size: 1.3    # as in prism.yaml, so that section and prism share a mesh
sweeps:
  - {cover: [10, 15], mesh_size: [1.3, 0.85, 0.5]}
  - {cover: [10], length: [100], anodic_length: [50], mesh_size: [2, 1]}
