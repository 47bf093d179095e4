import { GROUP_PACKETS, type Packet, type PacketSink, TcpFlag } from "../../pcap/packet.js";
import type { FlowPacketListener } from "../observation.js";
import { trackDatagram } from "./datagrams.js";
import type { Direction } from "./direction.js";
import { Trait } from "./flow-fields.js";
import type { FlowState } from "./flow-state.js";
import { type FlowLimits, FlowTable } from "./flow-table.js";
import { logFreshHoles } from "./holes.js";
import { SMALL_PAYLOAD_BYTES, splitGiant, wireSegmentBytes } from "./offload.js";
import { carriesNews, trackReceiver } from "./tcp-receiver.js";
import { trackSender } from "./tcp-sender.js";

const { SYN } = TcpFlag;
const { TCP } = Trait;

/** The one pass over the packets. It records both directions, since only the end tells which is congested. */
export class Tracker implements PacketSink {
  readonly flows: FlowTable;
  /** The smallest step of the capture's clock, and the packets that share the time of the one before. */
  leastStepSeconds = Infinity;
  tiedPackets = 0;
  private lastSeconds = -Infinity;
  private readonly ids = new Int32Array(GROUP_PACKETS);
  private lastGroupOpened = 0;

  constructor(
    private readonly listener?: FlowPacketListener,
    limits?: FlowLimits,
  ) {
    this.flows = new FlowTable(limits);
  }

  onPacket(packet: Packet): void {
    this.take(packet, this.flows.index.find(packet));
  }

  onPackets(packets: Packet[]): void {
    const { ids } = this;
    const { index, recent } = this.flows;
    const connections = index.count;
    // A new connection may be that of a later packet in the group, so in a run of them looking ahead is wasted.
    const looksAhead = this.lastGroupOpened <= 1;
    if (looksAhead) recent.findAll(packets, ids);
    for (let at = 0; at < packets.length; at++)
      this.take(packets[at], looksAhead && index.count === connections ? ids[at] : index.find(packets[at]));
    this.lastGroupOpened = index.count - connections;
  }

  private take(packet: Packet, foundId: number): void {
    const stepSeconds = packet.timeSeconds - this.lastSeconds;
    this.lastSeconds = packet.timeSeconds;
    if (stepSeconds <= 0) this.tiedPackets++;
    else if (stepSeconds < this.leastStepSeconds) this.leastStepSeconds = stepSeconds;

    if (packet.ipVersion === 0) {
      this.addLoad(this.directionOfFrame(packet), packet, -1);
      return;
    }
    const flow = this.flows.flowOf(packet, foundId);
    const { payloadBytes } = packet;
    if (payloadBytes > flow.segmentBytes && payloadBytes > SMALL_PAYLOAD_BYTES && packet.isTcp) {
      this.trackLargeSegment(flow, packet);
    } else {
      this.track(flow, packet);
    }
  }

  finish(): void {
    const { flows } = this;
    for (const direction of flows.directions) direction.load.finish();
    for (let id = 0; id < flows.flowCount; id++) {
      const flow = flows.stateOf(id);
      // Where the capture misses packets, an open hole is as likely one of those.
      if (flow && flow.direction.oddities.missedByCapture * 10 < flow.direction.signals.length)
        logFreshHoles(flow, this.lastSeconds);
    }
  }

  private trackLargeSegment(flow: FlowState, packet: Packet): void {
    const segmentBytes = wireSegmentBytes(flow, packet);
    if (segmentBytes >= packet.payloadBytes || packet.tcpFlags & SYN) {
      this.track(flow, packet);
      return;
    }
    flow.direction.oddities.splitGiants++;
    splitGiant(packet, segmentBytes, () => this.track(flow, packet));
  }

  private track(flow: FlowState, packet: Packet): void {
    if (flow.packets++ === 0) flow.startSeconds = packet.timeSeconds;
    flow.wireBytes += packet.wireBytes;
    this.addLoad(flow.direction, packet, flow.id);
    if (packet.isTcp) {
      flow.traits |= TCP;
      if (packet.optionsCut && !packet.hasTimestamp) flow.direction.oddities.optionsCut++;
      trackSender(flow, packet);
      if (carriesNews(flow, packet)) trackReceiver(flow.reverse, packet);
    } else if (!(flow.traits & TCP)) {
      trackDatagram(flow, packet);
    }
    flow.endSeconds = packet.timeSeconds;
    this.listener?.onFlowPacket(packet, flow.id);
  }

  private addLoad(direction: Direction, packet: Packet, flowId: number): void {
    direction.load.add(packet, flowId);
    if (!Number.isNaN(packet.departureSeconds)) direction.addPassage(packet, flowId);
  }

  /** A frame that nothing places counts towards the direction that is busier so far. */
  private directionOfFrame(packet: Packet): Direction {
    const { directions, compass } = this.flows;
    const placed = compass.directionOfFrame(packet);
    return directions[placed >= 0 ? placed : Number(directions[1].load.bytes > directions[0].load.bytes)];
  }
}
