version: 2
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
mesh: 3x4
mapping:
  VLD: 4
  RunLeDec: 8
  InvScan: 12
  AcdcPred: 11
  Iquan: 10
  StripeMem: 9
  IDCT: 6
  UpSamp: 5
  ARM: 7
  Pad: 3
  VopRec: 1
  VopMem: 2
spares: {1: 2, 2: 1, 3: 8, 4: 7, 5: 10, 6: 9, 7: 4, 8: 3, 9: 6, 10: 5, 11: 12, 12: 11}
recovery: tables
