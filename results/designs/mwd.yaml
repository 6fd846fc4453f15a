version: 1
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
mesh: 3x4
mapping:
  IN: 4
  NR: 8
  HS: 3
  MEM1: 12
  MEM2: 7
  VS: 2
  JUG1: 1
  HVS: 6
  JUG2: 9
  MEM3: 5
  SE: 10
  Blend: 11
spares: {1: 6, 2: 7, 3: 4, 4: 3, 5: 9, 6: 1, 7: 2, 8: 12, 9: 5, 10: 11, 11: 10, 12: 8}
