# What `covercrack init --law life365` writes. study/priors.py reads and checks this table.
# The solver has Life-365's diffusivity for Portland cement, and its ageing and temperature laws.

# D falls by exp(-silica_fume × share). The exponent m rises by `gain` for each `most` of fly ash or
# slag, up to `highest_exponent`. Shares are in % of binder.
mix:
  silica_fume: 0.165
  gain: 0.4
  highest_exponent: 0.6
  most: {fly ash: 50, slag: 70, silica fume: 15}
  highest_ratio: 0.60
  source: &life365 "Life-365, at second hand"

# Coefficients of variation.
scatter:
  {diffusivity: 0.25, exponent: 0.25, surface: 0.30, threshold: 0.20, cover: 0.08, source: *life365}

threshold: {value: 0.05, source: *life365}  # % of concrete

# The content, in % of concrete, rises linearly for `years`. `within` is the greatest distance from
# the sea, in m. The first row that serves an exposure is taken.
surfaces:
  - {serves: [tidal, XS3], content: 0.8, years: 1, source: "Life-365, at second hand: tidal zone"}
  - {serves: [splash], content: 1.0, years: 10, source: "Life-365, at second hand: spray zone"}
  - {serves: [XS1], content: 0.6, years: 15, within: 800,
     source: "Life-365, at second hand: within 800 m of the sea"}
  - {serves: [XS1], content: 0.6, years: 30, within: 1500,
     source: "Life-365, at second hand: within 1.5 km of the sea"}
  - {serves: [XS2], content: 0.8, years: 1,
     source: "assumed: Life-365's tidal zone, since it has no submerged one"}
  - {serves: [XD1, XD2, XD3], content: 0.8, years: 7.4,
     source: "assumed: a Life-365 project in New York; its values depend on the city"}
