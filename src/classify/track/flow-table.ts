import { type Packet, TcpFlag } from "../../pcap/packet.js";
import { InputError } from "../../units/errors.js";
import { formatCount } from "../../units/format.js";
import { Compass } from "./compass.js";
import { ConnectionIndex } from "./connection-index.js";
import { Direction } from "./direction.js";
import { FlowArchive } from "./flow-archive.js";
import { type FlowTotals, LONG_FLOW_SEGMENTS, Trait } from "./flow-fields.js";
import { BLANK_FLOW, FLOW_LENGTH, FlowState, FlowStore } from "./flow-state.js";
import { withRoom } from "./number-record.js";

export interface FlowLimits {
  connections: number;
  /** Short connections followed at once. Past it the stalest go to the archive, and come back if they send again. */
  followedShort: number;
}

export const FLOW_LIMITS: FlowLimits = { connections: 5_000_000, followedShort: 1 << 15 };
/** A connection that was active this recently gets another turn before it is archived. */
const RECENT_SECONDS = 1;
const MAX_REPRIEVES = 4;
/** Longer than the two hours between keep-alives (RFC 9293 §3.8.4). What follows is a new connection. */
const ABANDONED_SECONDS = 3 * 3600;
const ARCHIVED = -1;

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

  private readonly store = new FlowStore(this.directions);
  /** The one view that packets are tracked through. */
  private readonly view = new FlowState(new Float64Array(1024 * FLOW_LENGTH), this.store);
  private readonly archivedView = new FlowState(new Float64Array(2 * FLOW_LENGTH), this.store);
  private records = 0;
  /** By connection: its first flow's record or `ARCHIVED`, and that flow's direction. */
  private recordOf = new Int32Array(1024);
  private firstDirection = new Int32Array(1024);
  private readonly archive = new FlowArchive();
  /** The records of the short connections that are followed, as a clock: `hand` points at the stalest. */
  private readonly clock: number[] = [];
  private hand = 0;

  constructor(private readonly limits = FLOW_LIMITS) {}

  get flowCount(): number {
    return 2 * this.index.count;
  }

  /** The packet's flow, in a view that holds until the table's next call. */
  flowOf(packet: Packet): FlowState {
    const id = this.index.find(packet);
    if (id < 0) return this.open(packet);
    let record = this.recordOf[id >> 1];
    if (record === ARCHIVED) record = this.revive(id >> 1, packet);
    const flow = this.view.moveTo(record | (id & 1));
    const isSyn = packet.isTcp && (packet.tcpFlags & TcpFlag.SYN) !== 0;
    return isSyn || flow.packets === 0 || packet.timeSeconds - flow.endSeconds > ABANDONED_SECONDS
      ? this.greet(packet, flow, isSyn)
      : flow;
  }

  directionIndexOf(flowId: number): number {
    return this.firstDirection[flowId >> 1] ^ (flowId & 1);
  }

  /** The flow's whole state, in a view that holds until the table's next call; null for a flow in the archive. */
  stateOf(flowId: number): FlowState | null {
    const record = this.recordOf[flowId >> 1];
    return record === ARCHIVED ? null : this.view.moveTo(record | (flowId & 1));
  }

  /** Holds until the table's next call. */
  totalsOf(flowId: number): FlowTotals {
    const state = this.stateOf(flowId);
    if (state === null) this.archive.load(flowId, this.archivedView);
    return state ?? this.archivedView;
  }

  /** For a SYN, a first reply or the end of a long silence on ports that are known. */
  private greet(packet: Packet, flow: FlowState, isSyn: boolean): FlowState {
    const isAbandoned =
      packet.timeSeconds - Math.max(flow.endSeconds, flow.reverse.endSeconds) > ABANDONED_SECONDS;
    if (isAbandoned || (isSyn && reusesPorts(packet, flow))) {
      for (const direction of this.directions) direction.oddities.reusedPorts++;
      return this.open(packet);
    }
    if (flow.packets === 0) this.compass.compareWays(flow.reverse.linkWay | 0, packet.linkWay);
    return flow;
  }

  private open(packet: Packet): FlowState {
    if (this.index.count === this.limits.connections) {
      throw new InputError(
        `the capture holds more than ${formatCount(this.limits.connections)} connections, which is the limit; ` +
          "select a shorter time range or fewer networks",
      );
    }
    const connection = this.index.add(packet) >> 1;
    if (packet.isTcp) this.tcpConnections++;
    this.recordOf = withRoom(this.recordOf, connection + 1);
    this.firstDirection = withRoom(this.firstDirection, connection + 1);
    this.firstDirection[connection] = this.compass.place(packet);
    const flow = this.view.moveTo(this.follow(connection, packet));
    flow.linkWay = packet.linkWay;
    return flow;
  }

  private revive(connection: number, packet: Packet): number {
    const record = this.follow(connection, packet);
    for (let way = 0; way < 2; way++) {
      const flow = this.view.moveTo(record | way);
      this.archive.load(flow.id, flow);
      flow.firstDataSeconds = flow.startSeconds;
      flow.lastDataSeconds = flow.endSeconds;
      flow.lastPayloadBytes = flow.segmentBytes;
    }
    return record;
  }

  /** Gives the connection two blank records, and returns the first. */
  private follow(connection: number, packet: Packet): number {
    const record = this.freeRecord(packet);
    this.recordOf[connection] = record;
    for (let way = 0; way < 2; way++) {
      const flow = this.view.moveTo(record | way);
      flow.values.set(BLANK_FLOW, flow.at);
      flow.id = 2 * connection + way;
      flow.directionIndex = this.firstDirection[connection] ^ way;
    }
    return record;
  }

  private freeRecord({ timeSeconds }: Packet): number {
    const { clock } = this;
    if (clock.length < this.limits.followedShort) return clock[clock.push(this.newRecord()) - 1];
    for (let reprieves = 0; ; reprieves++) {
      const slot = this.hand;
      this.hand = (slot + 1) % clock.length;
      const first = this.view.moveTo(clock[slot]);
      const { reverse } = first;
      if (isLong(first) || isLong(reverse)) return (clock[slot] = this.newRecord());
      const isActive =
        !((first.traits | reverse.traits) & Trait.CLOSED) &&
        timeSeconds - Math.max(first.endSeconds, reverse.endSeconds) < RECENT_SECONDS;
      if (isActive && reprieves < MAX_REPRIEVES) continue;
      this.retire(first);
      this.retire(reverse);
      return clock[slot];
    }
  }

  private retire(flow: FlowState): void {
    this.archive.save(flow.id, flow);
    this.recordOf[flow.id >> 1] = ARCHIVED;
    flow.board.restartAt(0);
    if (flow.resends.length > 0) flow.resends.length = 0;
  }

  private newRecord(): number {
    const { view, store } = this;
    this.records += 2;
    const values = withRoom(view.values, this.records * FLOW_LENGTH);
    if (values !== view.values) view.values = view.reverse.values = values;
    store.probes.push([], []);
    store.resends.push([], []);
    return this.records - 2;
  }
}
