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
  IN: 9
  NR: 5
  HS: 10
  MEM1: 1
  MEM2: 6
  VS: 11
  JUG1: 12
  HVS: 7
  JUG2: 4
  MEM3: 8
  SE: 3
  Blend: 2
spares: {1: 5, 2: 3, 3: 2, 4: 8, 5: 1, 6: 11, 7: 12, 8: 4, 9: 10, 10: 9, 11: 6, 12: 7}
