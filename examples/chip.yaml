# A small chip as it is built: two clusters, a hub with no core, and memory at the edge.
name: chip
unit: MB/s
flows:
  - {from: sensor, to: isp, volume: 400}
  - {from: isp, to: ddr, volume: 300}
  - {from: ddr, to: encoder, volume: 300}
  - {from: encoder, to: cpu, volume: 40}
  - {from: cpu, to: ddr, volume: 120}
cores_per_switch: 2
transit: [2]
switch_names: {1: west, 2: hub, 3: east, 4: edge}
allowed: {ddr: [4]}
network:
  switches: 4
  links: [[1, 2], [2, 3], [3, 4], {between: [4, 1], length: 3, cycles: 4}]
  positions: {1: [0, 0], 2: [1, 0], 3: [2, 0], 4: [2, 1]}
  cores_at: {4: 1}
