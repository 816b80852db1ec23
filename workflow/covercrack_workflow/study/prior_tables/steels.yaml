# The choices of `covercrack init --steel`. study/priors.py reads and checks this table.
#
# `factor` multiplies the chloride threshold. Darwin et al. measured mean thresholds of 1.63 lb/yd³
# for black steel, 2.57 for galvanised steel and 6.34 for ASTM A1035.
#
# A study quotes each source. Add a steel only from a source that you have opened.

- {name: black, factor: 1, source: the usual steel, also: [carbon, ordinary, uncoated, A615, ASTM A615]}
- {name: galvanised, factor: 1.58, source: &darwin "Darwin et al., University of Kansas, SL Report 07-2",
   also: [galvanized, hot-dip galvanised, hot-dip galvanized, A767, ASTM A767]}
- {name: ASTM A1035, factor: 3.89, source: *darwin, also: [A1035]}
