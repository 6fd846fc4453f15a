version: 3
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
network:
  switches: 16
  links: [[1, 2], [1, 5], [2, 3], [3, 4], [4, 8], [5, 6], [5, 9], [5, 10], [6, 11], [7, 8], [7, 10], [9, 14], [10, 11], [10, 13], [11, 12], [12, 16], [13, 14], [14, 15], [15, 16]]
  positions: {1: [0, 0], 2: [1, 0], 3: [2, 0], 4: [3, 0], 5: [0, 1], 6: [1, 1], 7: [2, 1], 8: [3, 1], 9: [0, 2], 10: [1, 2], 11: [2, 2], 12: [3, 2], 13: [0, 3], 14: [1, 3], 15: [2, 3], 16: [3, 3]}
  reach: {1: [3, 6, 9], 2: [4, 5, 6, 7, 10], 3: [1, 6, 7, 8, 11], 4: [2, 7, 12], 5: [2, 7, 13], 6: [1, 2, 3, 7, 8, 9, 10, 14], 7: [2, 3, 4, 5, 6, 11, 12, 15], 8: [3, 6, 11, 12, 16], 9: [1, 6, 10, 11, 13], 10: [2, 6, 9, 12, 14, 15], 11: [3, 7, 8, 9, 14, 15, 16], 12: [4, 7, 8, 10, 15], 13: [5, 9, 15], 14: [6, 10, 11, 16], 15: [7, 10, 11, 12, 13], 16: [8, 11, 14]}
mapping:
  ASIC1: 8
  ASIC2: 14
  DSP8: 4
  ASIC3: 1
  MEM2: 2
  DSP4: 7
  ASIC4: 11
  CPU: 5
  DSP1: 10
  MEM1: 6
  MEM3: 9
  DSP2: 13
  DSP3: 12
  DSP5: 16
  DSP6: 15
  DSP7: 3
alternates:
  ASIC1: 16
  ASIC2: 10
  DSP8: 12
  ASIC3: 9
  MEM2: 6
  DSP4: 15
  ASIC4: 3
  CPU: 13
  DSP1: 14
  MEM1: 2
  MEM3: 1
  DSP2: 5
  DSP3: 4
  DSP5: 8
  DSP6: 7
  DSP7: 11
recovery: tables
