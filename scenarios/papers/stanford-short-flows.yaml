# Appenzeller, Keslassy and McKeown, figure 9: flows of one length and no loss. It varies length and capacity.
version: 1
link: { capacity: 40Mbit, buffer: 10000p, packet: 1000B }
duration: 60s
warmup: 2s
traffic:
  - {
      kind: short,
      load: 80%,
      meanSize: 14p,
      sizes: fixed,
      rtt: [60ms, 140ms],
      stack: newreno,
      delayedAcks: false,
    }
