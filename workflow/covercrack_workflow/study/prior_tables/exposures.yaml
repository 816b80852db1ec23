# The choices of `covercrack init --exposure`. study/priors.py reads and checks this table.
#
# corrosion_rate    A lognormal distribution, in µm a year.
# surface_chloride  A lognormal distribution, in % of binder.
# convection_depth  A beta distribution, in mm. Give it only where wetting and drying make a
#                   convection zone. `author` is the short name of its source.
#
# A study quotes each source. Start a source with `assumed` if the value is not published.

- name: XS1
  meaning: airborne sea salt
  corrosion_rate: {mean: 30, sd: 18, source: &jcss JCSS Probabilistic Model Code}
  surface_chloride: {mean: 1.5, cov: 0.4, source: assumed}

- name: XS2
  meaning: permanently under sea water
  corrosion_rate: {mean: 10, sd: 6, source: *jcss}
  surface_chloride: {mean: 3.5, cov: 0.4, source: assumed}

- name: XS3
  meaning: tidal, splash and spray zones
  corrosion_rate: {mean: 70, sd: 63, source: *jcss}
  surface_chloride: {mean: 3.5, cov: 0.4, source: assumed}
  convection_depth: &splash
    {mean: 9, sd: 5.4, low: 0, high: 50, author: JCSS,
     source: "JCSS Probabilistic Model Code: convection zone under splash"}

- name: XD1
  meaning: airborne de-icing salt, moderate humidity
  corrosion_rate: {mean: 4, sd: 2.4, source: *jcss}
  surface_chloride: {mean: 1.0, cov: 0.4, source: assumed}

- name: XD2
  meaning: wet with chlorides, rarely dry
  corrosion_rate: {mean: 30, sd: 27, source: *jcss}
  surface_chloride: {mean: 3.0, cov: 0.4, source: assumed}

- name: XD3
  meaning: de-icing salt, wet and dry in turn
  corrosion_rate: {mean: 30, sd: 18, source: *jcss}
  surface_chloride: {mean: 3.0, cov: 0.4, source: assumed}
  convection_depth: *splash
