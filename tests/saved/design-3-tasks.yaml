version: 3
cores: [dsp, p2]
flows:
  - {from: adc, to: fft, volume: 400}
  - {from: fft, to: ddr, volume: 90, max_hops: 1}
loads: {adc: 1, fft: 2.5, ddr: 1}
binding: {adc: dsp, fft: dsp, ddr: p2}
core_capacity: 4
mesh: 2x2
allowed: {ddr: [2, 4]}
mapping: {dsp: 1, p2: 2}
