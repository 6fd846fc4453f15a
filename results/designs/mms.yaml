version: 1
name: mms
source: "Hu and Marculescu (2003), rebuilt from UniMap"
unit: "not stated"
cores: [ASIC1, ASIC2, DSP8, ASIC3, MEM2, DSP4, ASIC4, CPU, DSP1, MEM1, MEM3, DSP2, DSP3, DSP5, DSP6, DSP7]
flows:
  - {from: ASIC1, to: ASIC2, volume: 25}
  - {from: ASIC1, to: DSP8, volume: 25}
  - {from: ASIC2, to: ASIC1, volume: 80}
  - {from: ASIC2, to: ASIC3, volume: 764}
  - {from: ASIC2, to: MEM2, volume: 640}
  - {from: ASIC3, to: DSP4, volume: 144}
  - {from: ASIC3, to: DSP8, volume: 641}
  - {from: ASIC4, to: CPU, volume: 197}
  - {from: ASIC4, to: DSP1, volume: 33848}
  - {from: CPU, to: ASIC3, volume: 38016}
  - {from: CPU, to: MEM1, volume: 38016}
  - {from: CPU, to: MEM3, volume: 38016}
  - {from: DSP1, to: CPU, volume: 20363}
  - {from: DSP1, to: DSP2, volume: 33848}
  - {from: DSP2, to: ASIC2, volume: 33848}
  - {from: DSP2, to: DSP1, volume: 20363}
  - {from: DSP3, to: ASIC4, volume: 38016}
  - {from: DSP3, to: DSP5, volume: 7061}
  - {from: DSP3, to: DSP6, volume: 7061}
  - {from: DSP4, to: CPU, volume: 197}
  - {from: DSP4, to: DSP1, volume: 3672}
  - {from: DSP5, to: DSP6, volume: 26924}
  - {from: DSP6, to: ASIC2, volume: 28248}
  - {from: DSP7, to: MEM2, volume: 7065}
  - {from: DSP8, to: ASIC1, volume: 80}
  - {from: DSP8, to: DSP7, volume: 28265}
  - {from: MEM1, to: ASIC4, volume: 116873}
  - {from: MEM1, to: CPU, volume: 75205}
  - {from: MEM2, to: ASIC3, volume: 7705}
  - {from: MEM3, to: CPU, volume: 75584}
mesh: 4x4
mapping:
  ASIC1: 15
  ASIC2: 11
  DSP8: 12
  ASIC3: 7
  MEM2: 8
  DSP4: 4
  ASIC4: 5
  CPU: 2
  DSP1: 6
  MEM1: 1
  MEM3: 3
  DSP2: 10
  DSP3: 9
  DSP5: 13
  DSP6: 14
  DSP7: 16
spares:
  1: 6
  2: 3
  3: 2
  4: 8
  5: 1
  6: 5
  7: 4
  8: 7
  9: 10
  10: 9
  11: 15
  12: 16
  13: 14
  14: 13
  15: 11
  16: 12
