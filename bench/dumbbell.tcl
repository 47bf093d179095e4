# The dumbbell of dumbbell.ts in ns-2. Prints the packets that crossed the bottleneck, and the CPU seconds of its set-up.
#   ns dumbbell.tcl FLOWS MEGABITS_PER_SECOND BUFFER_PACKETS SECONDS
lassign $argv flows megabits bufferPackets seconds

# Linux gives a process's time on a core, in nanoseconds, first in this file.
proc cpuSeconds {} {
  return [expr {[lindex [read [open /proc/self/schedstat]] 0] / 1e9}]
}

set ns [new Simulator]
set router [$ns node]
set receivers [$ns node]
$ns duplex-link $router $receivers ${megabits}Mb 1ms DropTail
$ns queue-limit $router $receivers $bufferPackets
set monitor [$ns monitor-queue $router $receivers ""]

# Flows share 16 sending nodes, since ns-2's routing tables grow with the square of the nodes.
set nodes 16
for {set i 0} {$i < $nodes} {incr i} {
  set rttMilliseconds [expr {40 + 80 * ($i + 0.5) / $nodes}]
  set sender($i) [$ns node]
  $ns duplex-link $sender($i) $router [expr {10 * $megabits}]Mb [expr {$rttMilliseconds / 2 - 1}]ms DropTail
  $ns queue-limit $sender($i) $router 100000
}

# With ns-2's 40 bytes of headers a packet is as long as a full Ethernet frame.
Agent/TCP set packetSize_ 1474
Agent/TCP set window_ 100000
Agent/TCP set windowInit_ 10
Agent/TCP set windowInitOption_ 1
for {set i 0} {$i < $flows} {incr i} {
  set tcp [$ns create-connection TCP/Sack1 $sender([expr {$i % $nodes}]) TCPSink/Sack1/DelAck $receivers $i]
  $ns at [expr {double($i) / $flows}] "[$tcp attach-source FTP] start"
}

# Routes are worked out within `run`, before the first event.
$ns at 0 {set setUpSeconds [cpuSeconds]}
$ns at $seconds {
  puts "[$monitor set pdepartures_] $setUpSeconds"
  exit 0
}
$ns run
