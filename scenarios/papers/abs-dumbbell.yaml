# Zhang and Loguinov, section 4.2. Table 2 varies the flows, with RTTs from 30 to 30 + 2N ms; table 3 the capacity.
version: 1
link: { capacity: 16Mbit, buffer: 100p, policy: abs, packet: 602B }
duration: 200s
warmup: 100s
targets: { utilization: 98%, maxLoss: 2% }
traffic:
  - { kind: long, count: 16, rtt: [30ms, 62ms], stack: newreno, delayedAcks: false }
