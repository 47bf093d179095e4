# A campus's border link, with every class of flow at once.
version: 1
link:
  capacity: 100Mbit
  buffer: 500p
duration: 40s
warmup: 10s
traffic:
  - kind: long # downloads that this link limits
    count: 24
    rtt: [20ms, 140ms]
  - kind: long # downloads to slow clients
    count: 4
    rtt: [20ms, 80ms]
    remoteHop: { rate: [500kbit, 1Mbit], buffer: 8p, side: downstream }
  - kind: long # old hosts with small windows
    count: 4
    rtt: [40ms, 100ms]
    receiveWindow: 8kB
  - kind: long # video, fetched a chunk at a time
    count: 4
    rtt: [20ms, 60ms]
    pace: { rate: 500kbit, chunk: 32kB }
  - kind: short
    load: 5%
    meanSize: 14p
    sizes: pareto
    paretoShape: 1.5
    rtt: [20ms, 150ms]
