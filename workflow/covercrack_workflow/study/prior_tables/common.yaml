# What `covercrack init` writes for every drawing. study/priors.py reads and checks this table.
#
# A study quotes each source. Start a source with `assumed` if the value is not published.

# A beta distribution, in % of binder.
threshold:
  {mean: 0.6, sd: 0.15, low: 0.2, high: 2,
   source: "fib Bulletin 34, as quoted by JCSS; bounds from rational-rc"}

# A uniform distribution, from the densest field sample to the paper's rust.
rust_volume_ratio:
  {low: 2.6, high: 5.0,
   source: "assumed: from field samples (Suda 1993, Zhao 2011) up to the rust of Korec et al."}

cover_sd: {value: 9, source: JCSS}  # mm, with normal execution
initial_chloride: {value: 0.1, source: assumed}  # % of binder
temperature: {value: 15, source: assumed}  # °C
