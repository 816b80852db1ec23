# How far the inputs of a drawing were from the cores of Florida DOT report BA502, for each law.
# study/priors.py reads and checks this table, and the report quotes it.
#
# The ratios are predicted over measured: the geometric mean of the concretes, the least and the
# greatest. tests/benchmarks/field_check.py gives them, so run it after a change of the inputs.

- {name: fib, diffusivity: [0.84, 0.31, 1.43], surface: [1.28, 0.79, 2.78],
   source: &florida "seven concretes in Florida's bridges"}
- {name: life365, diffusivity: [2.31, 0.90, 6.78], surface: [1.14, 0.65, 2.36], source: *florida}
