# Dhamdhere, Jiang and Dovrolis's evaluation of BSCL. The first three groups are the LBP flows, whose number varies:
# their RTTs run from 20 to 550 ms with a mean near the slides' 170 ms. The rest is about 5% of the load.
# ACKs are delayed, as the 0.87 in the slides' throughput formula assumes.
version: 1
link: { capacity: 50Mbit, buffer: 175ms, packet: 1500B }
duration: 90s
warmup: 30s
targets: { maxLoss: 1% }
traffic:
  - &lbp { kind: long, count: 20, rtt: [20ms, 60ms], start: [0s, 5s], stack: newreno }
  - { <<: *lbp, rtt: [60ms, 180ms] }
  - { <<: *lbp, rtt: [180ms, 550ms] }
  - { <<: *lbp, rtt: [20ms, 550ms], remoteHop: { rate: 40kbit, buffer: 4p } }
  - { <<: *lbp, count: 10, rtt: [100ms, 400ms], receiveWindow: 2p }
  - { kind: short, load: 2%, meanSize: 14p, rtt: [20ms, 550ms], stack: newreno }
