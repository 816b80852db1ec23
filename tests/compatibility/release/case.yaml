# A tiny case that cracks. All values are assumed.
{resolution: draft, width: 30, height: 30, cover: 8, bar_diameter: 8, mesh_size: 2, duration: 30,
 output_interval: 10, field_times: [10], corrosion: impressed, current_density: 2}
