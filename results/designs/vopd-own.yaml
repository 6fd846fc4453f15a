version: 3
name: vopd
source: "Jalabert, Murali, Benini and De Micheli (2004), xpipesCompiler, DATE; two public copies agree"
unit: MB/s
cores: [VLD, RunLeDec, InvScan, AcdcPred, Iquan, StripeMem, IDCT, UpSamp, ARM, Pad, VopRec, VopMem]
flows:
  - {from: VLD, to: RunLeDec, volume: 70}
  - {from: RunLeDec, to: InvScan, volume: 362}
  - {from: InvScan, to: AcdcPred, volume: 362}
  - {from: AcdcPred, to: Iquan, volume: 362}
  - {from: AcdcPred, to: StripeMem, volume: 49}
  - {from: StripeMem, to: Iquan, volume: 27}
  - {from: Iquan, to: IDCT, volume: 357}
  - {from: IDCT, to: UpSamp, volume: 353}
  - {from: ARM, to: IDCT, volume: 16}
  - {from: ARM, to: Pad, volume: 16}
  - {from: UpSamp, to: VopRec, volume: 300}
  - {from: VopRec, to: Pad, volume: 313}
  - {from: Pad, to: VopMem, volume: 313}
  - {from: VopMem, to: Pad, volume: 94}
  - {from: VopMem, to: VopRec, volume: 500}
network:
  switches: 12
  links: [[1, 2], [1, 5], [1, 6], [2, 3], [3, 4], [4, 7], [4, 8], [5, 6], [5, 9], [7, 8], [8, 12], [9, 10], [10, 11], [11, 12]]
  positions: {1: [0, 0], 2: [1, 0], 3: [2, 0], 4: [3, 0], 5: [0, 1], 6: [1, 1], 7: [2, 1], 8: [3, 1], 9: [0, 2], 10: [1, 2], 11: [2, 2], 12: [3, 2]}
  reach: {1: [3, 9], 2: [4, 5, 6, 7, 10], 3: [1, 6, 7, 8, 11], 4: [2, 12], 5: [2, 7, 10], 6: [2, 3, 7, 8, 9, 10, 11], 7: [2, 3, 5, 6, 10, 11, 12], 8: [3, 6, 11], 9: [1, 6, 11], 10: [2, 5, 6, 7, 12], 11: [3, 6, 7, 8, 9], 12: [4, 7, 10]}
mapping:
  VLD: 10
  RunLeDec: 11
  InvScan: 12
  AcdcPred: 8
  Iquan: 4
  StripeMem: 7
  IDCT: 3
  UpSamp: 2
  ARM: 9
  Pad: 5
  VopRec: 1
  VopMem: 6
alternates:
  VLD: 2
  RunLeDec: 3
  InvScan: 4
  AcdcPred: 6
  Iquan: 12
  StripeMem: 5
  IDCT: 11
  UpSamp: 10
  ARM: 1
  Pad: 7
  VopRec: 9
  VopMem: 8
recovery: tables
