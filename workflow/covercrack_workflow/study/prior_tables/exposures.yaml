# The choices of `covercrack init --exposure`. study/priors.py reads and checks this table.
# They are in rising order of severity, which is assumed. Of several on a drawing, the last counts.
#
# corrosion_rate    A lognormal distribution, in µm a year.
# surface_chloride  A lognormal distribution, in % of binder. One of these may stand in its place:
# marine_factor     JCSS's k_class and the coefficient of variation, for its marine formula.
# road_distance     The distance from a salted road in m, for fib's formula, if none is given.
# convection_depth  A beta distribution, in mm. Give it only where wetting and drying make a
#                   convection zone. `author` is the short name of its source.
# threshold         A lognormal distribution in % of binder, in place of that of common.yaml.
# zone_of           The class of which this is a part.
#
# A study quotes each source. Start a source with `assumed` if the value is not published.

- name: XD1
  meaning: airborne de-icing salt, moderate humidity
  corrosion_rate: {mean: 4, sd: 2.4, source: &jcss JCSS Probabilistic Model Code}
  road_distance: {value: 3, source: assumed}

- name: XS1
  also: [coastal, coast, airborne, atmospheric]
  meaning: airborne sea salt
  corrosion_rate: {mean: 30, sd: 18, source: *jcss}
  marine_factor: {mean: 0.4, cov: 0.3, source: *jcss}

- name: XS2
  also: [submerged, immersed, underwater]
  meaning: permanently under sea water
  corrosion_rate: {mean: 10, sd: 6, source: *jcss}
  surface_chloride:
    {mean: 3.9, sd: 1.0,
     source: "Marine exposures of 4 years and more under water (Cai et al. 2020, at second hand)"}
  threshold: {mean: 1.53, sd: 0.53, source: "Izquierdo et al. (2004), as quoted by JCSS: submerged steel"}

- name: XD2
  meaning: wet with chlorides, rarely dry
  corrosion_rate: {mean: 30, sd: 27, source: *jcss}
  surface_chloride: {mean: 3.0, sd: 1.2, source: "assumed: it depends on the water's salt"}

- name: XD3
  also: [roadside, road, deicing, deicers]
  meaning: de-icing salt, wet and dry in turn
  corrosion_rate: {mean: 30, sd: 18, source: *jcss}
  road_distance: {value: 0, source: "assumed: the worst place"}
  convection_depth: &convection
    {mean: 9, sd: 5.4, low: 0, high: 50, author: JCSS,
     source: "JCSS Probabilistic Model Code: convection zone under splash"}

# The two sources differ by a factor of two. This is the mean and the sd of their even mixture.
- name: splash
  also: [spray]
  zone_of: XS3
  meaning: splashed by sea water
  corrosion_rate: &xs3 {mean: 70, sd: 63, source: *jcss}
  surface_chloride:
    {mean: 3.2, sd: 1.7,
     source: "assumed: between 2.1 in marine exposures (Cai et al. 2020, at second hand) and 4.3 in Florida's bridges (report BA502)"}
  convection_depth: *convection

# These contents were fitted up to the surface, so they need no convection zone.
- name: tidal
  also: [intertidal, tide]
  zone_of: XS3
  meaning: between low and high tide
  corrosion_rate: *xs3
  surface_chloride: &tidal
    {mean: 5.1, sd: 1.9,
     source: "Marine exposures of 4 years and more in the tidal zone (Cai et al. 2020, at second hand)"}

- name: XS3
  meaning: tidal, splash and spray zones
  corrosion_rate: *xs3
  surface_chloride: *tidal
  convection_depth: *convection
