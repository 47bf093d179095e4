# Zhang and Loguinov, section 3.2: no buffer can bring this link to its utilization target.
version: 1
link: { capacity: 16Mbit, buffer: 100p, policy: abs, packet: 602B }
duration: 400s
targets: { utilization: 98%, maxLoss: 2% }
traffic:
  - { kind: long, count: 8, rtt: [30ms, 90ms], receiveWindow: 8p, stack: newreno, delayedAcks: false }
  - { kind: short, load: 20%, meanSize: 10kB, rtt: [30ms, 90ms], stack: newreno, delayedAcks: false }
