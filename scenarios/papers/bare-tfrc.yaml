# Cho and Cho, section 4.4: 40% of the flows use TFRC, with small packets.
version: 1
link: { capacity: 20Mbit, buffer: 320kB, policy: bare, packet: 500B }
duration: 100s
warmup: 10s
traffic:
  - {
      kind: long,
      count: 12,
      rtt: 12ms,
      accessRate: 20Mbit,
      start: [0s, 5s],
      stack: newreno,
      delayedAcks: false,
    }
  - { kind: tfrc, count: 8, rtt: 12ms, accessRate: 20Mbit, start: [0s, 5s] }
