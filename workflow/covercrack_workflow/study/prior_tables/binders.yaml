# fib's four concretes, between which `covercrack init` places a mix. study/priors.py reads and
# checks this table, and drawing/fib_law.py uses it.
#
# migration        Rapid migration at 28 days, in 1e-12 m²/s, in rising order of the water/binder
#                  ratio. fib's error function for total chloride takes the value as it is, so it is
#                  an apparent diffusivity.
# ageing_exponent  A beta distribution.
# addition         The row's least and greatest share of its addition, and the most that `init`
#                  takes, in % of binder. In the row's ratio, the addition counts `efficiency` times
#                  as much as cement. `surface_factor` is JCSS's k_binder for a marine exposure.
#
# A study quotes each source. Start a source with `assumed` if the value is not published.

- name: Portland cement
  migration:
    ratios: [0.40, 0.45, 0.50, 0.55, 0.60]
    means: [8.9, 10.0, 15.8, 19.7, 25.0]
    source: &fib "fib Bulletin 34, as quoted by JCSS"
  ageing_exponent: {mean: 0.30, sd: 0.12, low: 0, high: 1, source: *fib}

- name: fly ash
  migration:
    ratios: [0.40, 0.45, 0.50, 0.55, 0.60]
    means: [5.6, 6.9, 9.0, 10.9, 14.9]
    source: *fib
  ageing_exponent: {mean: 0.60, sd: 0.15, low: 0, high: 1, source: *fib}
  addition:
    {least: 18, greatest: 18, most: 50, efficiency: 0.5, surface_factor: 1.2,
     source: "JCSS: 22 % of the cement; the efficiency as quoted by rational-rc; the most is Life-365's"}

- name: slag
  migration:
    ratios: [0.40, 0.45, 0.50, 0.55, 0.60]
    means: [1.4, 1.9, 2.8, 3.0, 3.4]
    source: *fib
  ageing_exponent: {mean: 0.45, sd: 0.20, low: 0, high: 1, source: *fib}
  addition:
    {least: 66, greatest: 80, most: 95, efficiency: 1, surface_factor: 1.05,
     source: "CEM III/B and III/C of EN 197-1, at second hand; JCSS"}

# fib counts silica fume twice in the ratio. Counting it once errs on the safe side.
- name: silica fume
  migration:
    ratios: [0.35, 0.40, 0.55]
    means: [4.4, 4.8, 5.3]
    source: JCSS Probabilistic Model Code
  ageing_exponent:
    {mean: 0.30, sd: 0.12, low: 0, high: 1,
     source: "assumed: that of Portland cement, since none is published for silica fume"}
  addition:
    {least: 5, greatest: 5, most: 15, efficiency: 1, surface_factor: 1.2,
     source: "JCSS; the most is Life-365's"}
