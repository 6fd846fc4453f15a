version: 2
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
  ASIC1: 1
  ASIC2: 12
  DSP8: 3
  ASIC3: 7
  MEM2: 8
  DSP4: 14
  ASIC4: 9
  CPU: 6
  DSP1: 10
  MEM1: 5
  MEM3: 2
  DSP2: 11
  DSP3: 13
  DSP5: 15
  DSP6: 16
  DSP7: 4
spares:
  1: 6
  2: 5
  3: 8
  4: 7
  5: 2
  6: 1
  7: 4
  8: 3
  9: 14
  10: 13
  11: 16
  12: 15
  13: 10
  14: 9
  15: 12
  16: 11
recovery: tables
