version: 2
cores: [cpu, mem, dsp]
flows:
  - {from: cpu, to: mem, volume: 128, max_hops: 2, priority: 1.5}
  - {from: mem, to: dsp, volume: 64.5, priority: 0.5}
mesh: 2x2
link_capacity: 600.5
mapping: {cpu: 1, mem: 2, dsp: 4}
