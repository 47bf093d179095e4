import { type Packet, TcpFlag } from "../../pcap/packet.js";
import { InputError } from "../../units/errors.js";
import { formatCount } from "../../units/format.js";
import { Compass } from "./compass.js";
import { ConnectionIndex } from "./connection-index.js";
import { Direction } from "./direction.js";
import { FlowArchive } from "./flow-archive.js";
import { FlowState, FlowTotals, LONG_FLOW_SEGMENTS, Trait } from "./flow-state.js";

export const MAX_CONNECTIONS = 5_000_000;
/** Short connections followed at once. Past it the stalest go to the archive, and come back if they send again. */
const MAX_FOLLOWED_SHORT = 1 << 15;
/** A connection that was active this recently gets another turn before it is archived. */
const RECENT_SECONDS = 1;
const MAX_REPRIEVES = 4;

/** A SYN that does not repeat the flow's own belongs to a new connection on the same ports. */
function reusesPorts(packet: Packet, flow: FlowState): boolean {
  if (flow.packets === 0) return !(packet.tcpFlags & TcpFlag.ACK) && flow.reverse.packets > 1;
  return !(flow.traits & Trait.OPENED) || flow.initialSequence !== packet.sequence;
}

function isLong(flow: FlowState): boolean {
  return flow.packets >= 4 * LONG_FLOW_SEGMENTS || flow.segments >= LONG_FLOW_SEGMENTS;
}

/** Every flow of the capture, and the direction of the link that each travels in. */
export class FlowTable {
  readonly directions = [new Direction(), new Direction()];
  readonly index = new ConnectionIndex();
  readonly compass = new Compass();
  tcpConnections = 0;

  /** By connection: its first flow while it is followed, and that flow's direction. */
  private readonly followed: (FlowState | null)[] = [];
  private readonly firstDirection: number[] = [];
  private readonly archive = new FlowArchive();
  /** The short connections that are followed, as a clock: `hand` points at the stalest. */
  private readonly clock: number[] = [];
  private hand = 0;

  constructor(private readonly maxConnections = MAX_CONNECTIONS) {}

  get flowCount(): number {
    return 2 * this.index.count;
  }

  flowOf(packet: Packet): FlowState {
    const id = this.index.find(packet);
    if (id < 0) return this.open(packet);
    const first = this.followed[id >> 1] ?? this.revive(id >> 1, packet.timeSeconds);
    const flow = id & 1 ? first.reverse : first;
    if (packet.isTcp && packet.tcpFlags & TcpFlag.SYN && reusesPorts(packet, flow)) {
      for (const direction of this.directions) direction.oddities.reusedPorts++;
      return this.open(packet);
    }
    if (flow.packets === 0) this.compass.compareWays(first.linkWay, packet.linkWay);
    return flow;
  }

  directionOf(flowId: number): Direction {
    return this.directions[this.firstDirection[flowId >> 1] ^ (flowId & 1)];
  }

  /** The flow's whole state; null for a short flow that is in the archive. */
  stateOf(flowId: number): FlowState | null {
    const first = this.followed[flowId >> 1];
    return first && flowId & 1 ? first.reverse : first;
  }

  /** `scratch` holds the answer for a flow that is in the archive. */
  totalsOf(flowId: number, scratch = new FlowTotals()): FlowTotals {
    const state = this.stateOf(flowId);
    if (state === null) this.archive.load(flowId, scratch);
    return state ?? scratch;
  }

  private open(packet: Packet): FlowState {
    if (this.index.count === this.maxConnections) {
      throw new InputError(
        `the capture holds more than ${formatCount(this.maxConnections)} connections, which is the limit; ` +
          "select a shorter time range or fewer networks",
      );
    }
    const connection = this.index.add(packet) >> 1;
    if (packet.isTcp) this.tcpConnections++;
    this.firstDirection.push(this.compass.place(packet));
    const flow = this.follow(connection, packet.timeSeconds);
    flow.linkWay = packet.linkWay;
    return flow;
  }

  private revive(connection: number, timeSeconds: number): FlowState {
    const first = this.follow(connection, timeSeconds);
    for (const flow of [first, first.reverse]) {
      this.archive.load(flow.id, flow);
      flow.firstDataSeconds = flow.startSeconds;
      flow.lastDataSeconds = flow.endSeconds;
    }
    return first;
  }

  private follow(connection: number, timeSeconds: number): FlowState {
    const first = new FlowState(2 * connection, this.directionOf(2 * connection));
    first.reverse = new FlowState(2 * connection + 1, this.directionOf(2 * connection + 1));
    first.reverse.reverse = first;
    this.followed[connection] = first;
    if (this.clock.length < MAX_FOLLOWED_SHORT) this.clock.push(connection);
    else this.clock[this.freeClockSlot(timeSeconds)] = connection;
    return first;
  }

  private freeClockSlot(timeSeconds: number): number {
    for (let reprieves = 0; ; reprieves++) {
      const slot = this.hand;
      this.hand = (slot + 1) % MAX_FOLLOWED_SHORT;
      const first = this.followed[this.clock[slot]]!;
      const { reverse } = first;
      if (isLong(first) || isLong(reverse)) return slot;
      const isActive =
        !((first.traits | reverse.traits) & Trait.CLOSED) &&
        timeSeconds - Math.max(first.endSeconds, reverse.endSeconds) < RECENT_SECONDS;
      if (isActive && reprieves < MAX_REPRIEVES) continue;
      this.archive.save(first.id, first);
      this.archive.save(reverse.id, reverse);
      this.followed[this.clock[slot]] = null;
      return slot;
    }
  }
}
