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

# A uniform distribution, for slabs and walls.
restraint: {low: 0, high: 1, source: "assumed: anything from free to rigidly held in its plane"}

# A log-uniform distribution, for `--crack`.
existing_crack_opening:
  {low: 0.01, high: 1,
   source: "assumed: the range of Florida's bridges (report BA502), where 22 cores give 0.03"}

ring_spacing: {value: 150, source: assumed}  # mm between the bars of a round member
cover_sd: {value: 9, source: JCSS}  # mm, with normal execution
initial_chloride: {value: 0.1, source: assumed}  # % of binder
temperature: {value: 15, source: assumed}  # °C
binder_content: {value: 350, source: assumed}  # kg/m³

# The coefficient of variation of the migration coefficient in one known concrete.
known_concrete_cov: {value: 0.2, source: "fib Bulletin 34, as quoted by JCSS"}

# A line through 239 migration coefficients of Portland cement concrete: its slope in log10 D
# against w/b, and the sd of ln D about it. That is the scatter of a mix that only a drawing gives.
migration_slope: {value: 2.38, source: &tests "239 tests (Yang, Zhu and Wei, at second hand)"}
drawing_log_sd: {value: 0.35, source: *tests}

# What a mix that is far from all of fib's concretes adds to the sd of ln D and of the exponent.
gap_log_sd: {value: 0.25, source: assumed}
gap_exponent_sd: {value: 0.05, source: assumed}

# The part of an input's variance that all sections of a structure share, where no source tells.
shared_variance: {value: 0.5, source: assumed}

# In % of binder: `value` × w/b × the factors of the binder and the class, by a sea with 20 g/L.
marine_surface: {value: 6.25, source: JCSS Probabilistic Model Code}

# In % of concrete, x cm from the road's edge and y cm above it:
# at_edge - with_distance ln(x + 1) - with_height (x + 1)^power y
roadside_surface:
  {at_edge: 0.465, with_distance: 0.051, with_height: 0.00065, power: -0.187, cov: 0.75,
   source: "fib Bulletin 34, as quoted by JCSS"}
