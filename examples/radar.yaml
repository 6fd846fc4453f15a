# Tasks, which share cores: sparelink explore examples/radar.yaml --bind --mesh 2x3
name: radar
source: A made-up radar receiver with four channels
flows:
  - {from: adc1, to: filter1, volume: 400}
  - {from: filter1, to: fft1, volume: 200}
  - {from: fft1, to: beam1, volume: 160}
  - {from: control, to: filter1, volume: 2}
  - {from: adc2, to: filter2, volume: 400}
  - {from: filter2, to: fft2, volume: 200}
  - {from: fft2, to: beam1, volume: 160}
  - {from: control, to: filter2, volume: 2}
  - {from: adc3, to: filter3, volume: 400}
  - {from: filter3, to: fft3, volume: 200}
  - {from: fft3, to: beam2, volume: 160}
  - {from: control, to: filter3, volume: 2}
  - {from: adc4, to: filter4, volume: 400}
  - {from: filter4, to: fft4, volume: 200}
  - {from: fft4, to: beam2, volume: 160}
  - {from: control, to: filter4, volume: 2}
  - {from: beam1, to: doppler, volume: 120}
  - {from: beam2, to: doppler, volume: 120}
  - {from: doppler, to: detect, volume: 90}
  - {from: detect, to: track, volume: 10}
  - {from: track, to: display, volume: 25}
  - {from: track, to: control, volume: 1, feedback: true}
loads: {filter1: 2, filter2: 2, filter3: 2, filter4: 2, fft1: 3, fft2: 3, fft3: 3, fft4: 3,
        beam1: 2, beam2: 2, doppler: 4, detect: 2}
