# Avrachenkov, Ayesta and Piunovskiy, section III: flows of one RTT. Figure 7 varies the buffer, for 5 and 20 flows.
version: 1
link: { capacity: 100Mbit, buffer: 150p, packet: 500B }
duration: 15s
warmup: 5s
traffic:
  - kind: long
    count: 5
    rtt: 6ms
    stack: newreno
    delayedAcks: false
    # The access link. With no limit on its queue, one flow could fill the bottleneck and never see a loss.
    remoteHop: { side: upstream, rate: 100Mbit, buffer: 50p }
