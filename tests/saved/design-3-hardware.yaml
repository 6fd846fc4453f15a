version: 3
cores: [cpu, mem, dsp]
flows:
  - {from: cpu, to: mem, volume: 128.5}
  - {from: mem, to: dsp, volume: 64.5}
mesh: 2x2
mapping: {cpu: 1, mem: 2, dsp: 4}
recovery: tables
table_shape: destination
hardware: {flit_bits: 64, buffer_flits: 8, switch_pj: 0.014, link_pj: 0.024, leakage_mw: 2.2, unit_mbps: 0.5}
