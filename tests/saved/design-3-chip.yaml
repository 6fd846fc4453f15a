version: 3
cores: [a, b, "7", d]
flows:
  - {from: a, to: b, volume: 5}
  - {from: b, to: "7", volume: 3}
  - {from: "7", to: d, volume: 2}
network:
  switches: 4
  links: [[1, 2], [2, 3], {between: [3, 4], length: 0.5}, {between: [4, 1], length: 3, cycles: 2}]
  positions: {1: [0, 0], 2: [1, 0], 3: [2, 0], 4: [2.5, 1]}
  cores_at: {4: 1}
cores_per_switch: 2
transit: [2]
switch_names: {1: west, 2: hub, 3: "r[0,1]", 4: "0"}
allowed: {"7": [3, 4]}
mapping: {a: 1, b: 1, "7": 3, d: 4}
alternates: {a: 2, b: 4, "7": 2}
recovery: tables
components: {spare_links: {"1.2": {reliability: 0.5}}}
