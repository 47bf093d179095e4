# Zhang and Loguinov, section 4.5: long flows and web traffic, under a memory cap that changes.
version: 1
link:
  capacity: 10Mbit
  buffer: 100p
  policy: abs
  packet: 602B
  memory:
    - { from: 0s, size: 100p }
    - { from: 250s, size: 50p }
    - { from: 500s, size: 150p }
    - { from: 750s, size: 80p }
    - { from: 1000s, size: 60p }
duration: 1200s
targets: { utilization: 90%, maxLoss: 2% }
traffic:
  - { kind: long, count: 20, rtt: [30ms, 150ms], stack: newreno, delayedAcks: false }
  - kind: short
    load: 20%
    meanSize: 10kB
    sizes: pareto
    paretoShape: 1.2
    rtt: [30ms, 150ms]
    stack: newreno
    delayedAcks: false
