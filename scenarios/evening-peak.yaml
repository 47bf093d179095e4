# An access link under FQ-CoDel whose load triples for a while. Some senders use ECN, and some BBR.
version: 1
link:
  capacity: 50Mbit
  buffer: 100ms
  policy: fq-codel
duration: 90s
warmup: 5s
traffic:
  - kind: long
    count: 6
    rtt: [10ms, 80ms]
    ecn: true
  - kind: long
    count: 2
    congestionControl: bbr
    rtt: [10ms, 40ms]
  - kind: long # the peak
    count: 16
    rtt: [10ms, 80ms]
    start: [25s, 35s]
    stop: [60s, 70s]
