# The choices of `covercrack init --cement`. study/priors.py reads and checks this table.
#
# migration        Rapid migration at 28 days, in 1e-12 m²/s, in rising order of w/b. The first and
#                  the last row limit `--wb`. fib's error function for total chloride takes the
#                  value as it is, so it is an apparent diffusivity.
# ageing_exponent  A beta distribution.
#
# A study quotes each source. Start a source with `assumed` if the value is not published.

- name: CEM-I
  migration:
    - {wb: 0.40, mean: 8.9, cov: 0.2, source: &fib "fib Bulletin 34, as quoted by JCSS"}
    - {wb: 0.45, mean: 10.0, cov: 0.2, source: *fib}
    - {wb: 0.50, mean: 15.8, cov: 0.2, source: *fib}
    - {wb: 0.55, mean: 19.7, cov: 0.2, source: *fib}
    - {wb: 0.60, mean: 25.0, cov: 0.2, source: *fib}
  ageing_exponent: {mean: 0.30, sd: 0.12, low: 0, high: 1, source: *fib}

- name: fly-ash
  migration:
    - {wb: 0.40, mean: 5.6, cov: 0.2, source: *fib}
    - {wb: 0.45, mean: 6.9, cov: 0.2, source: *fib}
    - {wb: 0.50, mean: 9.0, cov: 0.2, source: *fib}
    - {wb: 0.55, mean: 10.9, cov: 0.2, source: *fib}
    - {wb: 0.60, mean: 14.9, cov: 0.2, source: *fib}
  ageing_exponent: {mean: 0.60, sd: 0.15, low: 0, high: 1, source: *fib}

- name: CEM-III/B
  migration:
    - {wb: 0.40, mean: 1.4, cov: 0.2, source: *fib}
    - {wb: 0.45, mean: 1.9, cov: 0.2, source: *fib}
    - {wb: 0.50, mean: 2.8, cov: 0.2, source: *fib}
    - {wb: 0.55, mean: 3.0, cov: 0.2, source: *fib}
    - {wb: 0.60, mean: 3.4, cov: 0.2, source: *fib}
  ageing_exponent: {mean: 0.45, sd: 0.20, low: 0, high: 1, source: *fib}
