# Appenzeller, Keslassy and McKeown, figure 14: an OC3 whose path holds 1,291 packets. It varies flows and buffer.
version: 1
link: { capacity: 155Mbit, buffer: 91p, packet: 1500B }
duration: 60s
warmup: 20s
traffic:
  - { kind: long, count: 200, rtt: [60ms, 140ms], start: [0s, 10s], stack: newreno, delayedAcks: false }
