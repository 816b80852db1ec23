# The bars whose name is not their diameter. study/priors.py reads and checks this table.
#
# diameter  In mm.
# also      The metric name of a US bar. That of #3 is #10, which names another bar too.

- {name: "#3", diameter: 9.525, source: &aci "ACI 318-19, at second hand"}
- {name: "#4", diameter: 12.7, also: ["#13"], source: *aci}
- {name: "#5", diameter: 15.875, also: ["#16"], source: *aci}
- {name: "#6", diameter: 19.05, also: ["#19"], source: *aci}
- {name: "#7", diameter: 22.225, also: ["#22"], source: *aci}
- {name: "#8", diameter: 25.4, also: ["#25"], source: *aci}
- {name: "#9", diameter: 28.65, also: ["#29"], source: *aci}
- {name: "#10", diameter: 32.26, also: ["#32"], source: *aci}
- {name: "#11", diameter: 35.81, also: ["#36"], source: *aci}
- {name: "#14", diameter: 43.0, also: ["#43"], source: *aci}
- {name: "#18", diameter: 57.33, also: ["#57"], source: *aci}

- {name: 10M, diameter: 11.3, source: &csa "CSA G30.18, at second hand"}
- {name: 15M, diameter: 16.0, source: *csa}
- {name: 20M, diameter: 19.5, source: *csa}
- {name: 25M, diameter: 25.2, source: *csa}
- {name: 30M, diameter: 29.9, source: *csa}
- {name: 35M, diameter: 35.7, source: *csa}
- {name: 45M, diameter: 43.7, source: *csa}
- {name: 55M, diameter: 56.4, source: *csa}
