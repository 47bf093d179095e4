# A branch office's uplink behind an oversized buffer: backups, web browsing and calls.
version: 1
link:
  capacity: 20Mbit
  buffer: 400ms
duration: 60s
warmup: 10s
targets:
  maxDelay: 50ms
traffic:
  - kind: long # backups
    count: 4
    rtt: [20ms, 60ms]
  - kind: short # web browsing
    load: 10%
    meanSize: 20kB
    rtt: [15ms, 120ms]
  - kind: udp # calls
    count: 10
    rate: 86kbit
    packet: 214B
    onOff: { on: 30s, off: 15s }
