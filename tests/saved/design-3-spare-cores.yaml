version: 3
cores: [cpu, fft]
flows:
  - {from: cpu, to: fft, volume: 400}
mesh: 2x2
mapping: {cpu: 1, fft: 2}
kinds: {fft: dsp}
spare_cores: [3, {switch: 4, kind: dsp}]
spares: {1: 4, 3: 2}
recovery: tables
components: {core: {fit: 2000}, cores: {spare2: {reliability: 0.9}}}
