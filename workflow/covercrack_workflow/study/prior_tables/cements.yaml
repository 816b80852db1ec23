# The cements that `covercrack init --cement` knows. study/priors.py reads and checks this table.
#
# least, greatest  What is not clinker, in % of the cement.
# letters          The constituents that the name may give, as in CEM II/B-V. S is slag, V siliceous
#                  fly ash, D silica fume and L limestone. P, Q, T and W are other pozzolanas.
# always           Shares that the cement holds besides, in %.
# unnamed          The letter to take if the name gives none. Without it, the name must give one.
# most_limestone   The limit on limestone, if it cannot be all that is not clinker.
# also             Other names, without the word "cement".
#
# ASTM C595 puts the shares in the name, as in Type IS(40), so most of its cements need no row.

- name: CEM I
  source: &en "EN 197-1, at second hand"
  also: [OPC, PC, Portland, ordinary Portland, I, SRPC, SRC, MSRPC, RHPC]
- {name: CEM II/A, least: 6, greatest: 20, letters: SDPQVWTL, source: *en}
- {name: CEM II/B, least: 21, greatest: 35, letters: SDPQVWTL, source: *en}
- {name: CEM III/A, least: 36, greatest: 65, letters: S, unnamed: S, source: *en}
- {name: CEM III/B, least: 66, greatest: 80, letters: S, unnamed: S, source: *en}
- {name: CEM III/C, least: 81, greatest: 95, letters: S, unnamed: S, source: *en}
- {name: CEM IV/A, least: 11, greatest: 35, letters: DPQVW, unnamed: P, source: *en}
- {name: CEM IV/B, least: 36, greatest: 55, letters: DPQVW, unnamed: P, source: *en}
- {name: CEM V/A, least: 18, greatest: 30, letters: PQV, unnamed: P, always: {S: 18}, source: *en}
- {name: CEM V/B, least: 31, greatest: 49, letters: PQV, unnamed: P, always: {S: 31}, source: *en}
- {name: CEM II/C, least: 36, greatest: 50, letters: SDPQVWTL, most_limestone: 20,
   source: &part5 "EN 197-5, as quoted by betontechnische-daten.de"}
- {name: CEM VI, least: 6, greatest: 20, letters: PVL, always: {S: 31}, source: *part5}

- name: Type I
  source: "ASTM C150, at second hand; the other names are assumed to be Portland cement too"
  also: [Type II, Type I/II, Type III, Type IV, Type V, Type II/V, Type IA, Type IIA, Type IIIA,
         Type 1, Type 2, Type 1/2, Type 3, Type 5, I/II, II/V, Type I or II, GP, Type GP,
         GU, Type GU, MS, Type MS, MH, Type MH, HE, Type HE, LH, Type LH, HS, Type HS, Type 10]
- name: Type IL
  always: {L: 15}
  source: "assumed: the most limestone that ASTM C595 allows, at second hand"
  also: [IL, 1L, Type 1L, PLC, GUL, Type GUL, Portland limestone]

- {name: fly-ash, always: {V: 18}, source: "the concrete of fib Bulletin 34, as quoted by JCSS"}
