version: 3
cores: [cpu, mem, dsp]
flows:
  - {from: cpu, to: mem, volume: 128, max_hops: 2}
  - {from: mem, to: dsp, volume: 64.5}
mesh: 2x2
link_capacity: 200.5
under_fault: true
mapping: {cpu: 1, mem: 2, dsp: 4}
spares: {1: 3, 2: 1, 4: 2}
