# Zhang and Loguinov, section 4.3: two sets of 20 flows leave and come back, 48 s apart.
version: 1
link: { capacity: 10Mbit, buffer: 100p, policy: abs, packet: 602B }
duration: 240s
targets: { utilization: 90%, maxLoss: 2% }
traffic:
  - &flows { kind: long, count: 20, rtt: [30ms, 150ms], stack: newreno, delayedAcks: false }
  - { <<: *flows, stop: 48s }
  - { <<: *flows, stop: 96s }
  - { <<: *flows, start: [144s, 145s] }
  - { <<: *flows, start: [192s, 193s] }
