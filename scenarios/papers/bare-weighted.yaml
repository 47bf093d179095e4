# Cho and Cho, section 4.5: two flows of each weight.
version: 1
link: { capacity: 20Mbit, buffer: 320kB, policy: bare-weighted, packet: 1000B }
duration: 100s
warmup: 10s
traffic:
  - &flows {
      kind: long,
      count: 2,
      rtt: 12ms,
      accessRate: 20Mbit,
      start: [0s, 5s],
      stack: newreno,
      delayedAcks: false,
    }
  - { <<: *flows, weight: 2 }
  - { <<: *flows, weight: 3 }
  - { <<: *flows, weight: 4 }
