version: 3
name: mwd
source: "Jalabert, Murali, Benini and De Micheli (2004), xpipesCompiler, DATE; three public copies agree"
unit: MB/s
cores: [IN, NR, HS, MEM1, MEM2, VS, JUG1, HVS, JUG2, MEM3, SE, Blend]
flows:
  - {from: IN, to: NR, volume: 64}
  - {from: IN, to: HS, volume: 128}
  - {from: NR, to: MEM1, volume: 64}
  - {from: NR, to: MEM2, volume: 96}
  - {from: MEM1, to: NR, volume: 64}
  - {from: HS, to: VS, volume: 96}
  - {from: VS, to: JUG1, volume: 96}
  - {from: MEM2, to: HVS, volume: 96}
  - {from: HVS, to: JUG2, volume: 96}
  - {from: JUG1, to: MEM3, volume: 96}
  - {from: MEM3, to: SE, volume: 64}
  - {from: JUG2, to: MEM3, volume: 96}
  - {from: SE, to: Blend, volume: 64}
network:
  switches: 12
  links: [[1, 2], [1, 5], [2, 3], [3, 4], [4, 8], [5, 9], [5, 10], [6, 7], [6, 9], [7, 8], [8, 12], [10, 11], [11, 12]]
  positions: {1: [0, 0], 2: [1, 0], 3: [2, 0], 4: [3, 0], 5: [0, 1], 6: [1, 1], 7: [2, 1], 8: [3, 1], 9: [0, 2], 10: [1, 2], 11: [2, 2], 12: [3, 2]}
  reach: {1: [3, 6, 9], 2: [4, 5, 6, 7, 10], 3: [1, 6, 7, 8, 11], 4: [2, 7, 12], 5: [2, 6, 7], 6: [1, 2, 3, 5, 8, 10, 11], 7: [2, 3, 4, 5, 10, 11, 12], 8: [3, 6, 11], 9: [1, 10, 11], 10: [2, 6, 7, 9, 12], 11: [3, 6, 7, 8, 9], 12: [4, 7, 10]}
mapping:
  IN: 4
  NR: 8
  HS: 3
  MEM1: 7
  MEM2: 12
  VS: 2
  JUG1: 1
  HVS: 11
  JUG2: 10
  MEM3: 5
  SE: 9
  Blend: 6
alternates:
  IN: 12
  NR: 11
  HS: 6
  MEM1: 5
  MEM2: 4
  VS: 10
  JUG1: 9
  HVS: 8
  JUG2: 2
  MEM3: 7
  SE: 1
  Blend: 3
recovery: tables
