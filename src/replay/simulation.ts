import { UsageError } from "../units/errors.js";
import { drainSeconds } from "../units/size.js";
import { Accounts, type AccountOptions } from "./accounts.js";
import { Calendar } from "./calendar.js";
import { Draws } from "./draws.js";
import type { RunResult } from "./outcome.js";
import type { PacketId } from "./packet-pool.js";
import type { PolicyFactory, PolicySettings } from "./policies/policy.js";
import { POLICIES } from "./policies/registry.js";
import { ECN_BITS, Queue, type QueueOutlet } from "./queue.js";
import {
  frameBytesOf,
  NO_HEADER,
  NO_RECORD,
  packHeader,
  Records,
  trafficClassOf,
  type RecordId,
} from "./records.js";
import { Hosts } from "./senders/hosts.js";
import { Network } from "./senders/network.js";
import { TapBuffer } from "./tap-buffer.js";
import type { TapListener } from "./tapped-packet.js";
import { Timetable } from "./timetable.js";
import type { SimulatedFlow, Workload } from "./workload.js";

export interface SimulationOptions extends AccountOptions {
  seed: number;
  tap?: TapListener;
}

/** Makes a limit take in what happens at that very time. */
function justAfter(seconds: number): number {
  return seconds + Math.max(1e-12, Math.abs(seconds) * Number.EPSILON);
}

function policyNamed(name: string): PolicyFactory {
  if (Object.hasOwn(POLICIES, name)) return POLICIES[name].create;
  throw new UsageError(
    `unknown policy ${JSON.stringify(name)}: expected ${Object.keys(POLICIES).join(", ")}`,
  );
}

/** One run of a workload through one queue. Recorded packets and simulated senders take the same way through it. */
export class Simulation implements QueueOutlet {
  private readonly records = new Records();
  private readonly timetable: Timetable;
  private readonly calendar: Calendar;
  private readonly accounts: Accounts;
  private readonly hosts: Hosts;
  private readonly queue: Queue;
  private readonly tap: TapBuffer | null;

  constructor(
    private readonly workload: Workload,
    settings: PolicySettings,
    { seed, tap, ...accountOptions }: SimulationOptions,
  ) {
    const { link, flows, fromSeconds } = workload;
    const { records } = this;
    this.timetable = new Timetable(workload);
    const originSeconds = Math.min(this.timetable.nextSeconds, fromSeconds);
    const frameSeconds = drainSeconds(link.packetBytes, link.capacityBitsPerSecond);
    this.calendar = new Calendar(records, originSeconds, frameSeconds);
    this.accounts = new Accounts(workload, accountOptions);
    this.tap = tap ? new TapBuffer(tap, originSeconds, frameSeconds) : null;
    const network = new Network(records, this.calendar, this.accounts, new Draws(`hosts ${seed}`), this.tap);
    this.hosts = new Hosts(network, flows.length);
    const createPolicy = policyNamed(settings.name);
    this.queue = new Queue(link, createPolicy, settings, this.accounts, this, new Draws(`queue ${seed}`));
  }

  /** Runs all that happens up to this time, and shows it to the tap. */
  advanceTo(untilSeconds: number): void {
    const { accounts, tap } = this;
    // An ACK is made when it reaches its sender, some time after it has passed the tap.
    const lagSeconds = tap === null ? 0 : this.timetable.longestSenderSideSeconds;
    const limitSeconds = justAfter(untilSeconds + lagSeconds);
    for (;;) {
      const stepEndSeconds = accounts.inLastStep
        ? justAfter(accounts.stepEndSeconds)
        : accounts.stepEndSeconds;
      const reachedSeconds = Math.min(stepEndSeconds, limitSeconds);
      this.runBefore(reachedSeconds);
      tap?.showBefore(
        reachedSeconds === limitSeconds ? justAfter(untilSeconds) : reachedSeconds - lagSeconds,
      );
      if (stepEndSeconds > limitSeconds) return;
      accounts.endStep(this.queue);
    }
  }

  /** Runs to the end of the workload. */
  finish(): RunResult {
    this.advanceTo(this.workload.toSeconds);
    return this.accounts.result as RunResult;
  }

  onSend(packet: PacketId, doneSeconds: number): void {
    const { packets } = this.queue;
    const record = packets.record[packet];
    if (this.tap?.side === "egress") this.showAtTap(this.tap, packet, doneSeconds);
    if (record !== NO_RECORD) this.hosts.deliver(packets.flow[packet], record, doneSeconds);
  }

  onDrop(packet: PacketId): void {
    const record = this.queue.packets.record[packet];
    if (record !== NO_RECORD) this.records.release(record);
  }

  onMark(packet: PacketId): void {
    const record = this.queue.packets.record[packet];
    if (record !== NO_RECORD)
      this.records.setHeader(record, this.records.header(record) | packHeader(0, ECN_BITS, 0));
  }

  /** Of things that happen at one time, a send comes first, then the timetable's, then the calendar's. */
  private runBefore(limitSeconds: number): void {
    const { queue, timetable } = this;
    while (timetable.nextSeconds < limitSeconds) {
      const nowSeconds = timetable.nextSeconds;
      this.runFlowsBefore(nowSeconds);
      while (queue.nextSendSeconds <= nowSeconds) queue.sendNext();
      if (timetable.arrivalIsNext) {
        const arrival = timetable.takeArrival();
        const flow = timetable.arrivals.flow[arrival];
        const header = packHeader(timetable.arrivals.frameBytes[arrival], timetable.trafficClasses[flow], 0);
        this.offer(NO_RECORD, flow, header, nowSeconds);
      } else {
        const flow = timetable.takeStart();
        this.hosts.start(flow, this.workload.flows[flow] as SimulatedFlow, nowSeconds);
      }
    }
    this.runFlowsBefore(limitSeconds);
  }

  private runFlowsBefore(limitSeconds: number): void {
    const { calendar, queue, records } = this;
    for (;;) {
      const sendIsNext = queue.nextSendSeconds < limitSeconds;
      const record = calendar.takeBefore(sendIsNext ? queue.nextSendSeconds : limitSeconds);
      if (record !== NO_RECORD) {
        const header = records.header(record);
        if (header === NO_HEADER) this.hosts.wake(record);
        else this.offer(record, records.flow(record), header, records.seconds(record));
      } else if (sendIsNext) queue.sendNext();
      else return;
    }
  }

  private offer(record: RecordId, flow: number, header: number, nowSeconds: number): void {
    const { packets } = this.queue;
    const packet = packets.take();
    packets.record[packet] = record;
    packets.bytes[packet] = frameBytesOf(header);
    packets.flow[packet] = flow;
    packets.hostPair[packet] = this.timetable.hostPairs[flow];
    packets.trafficClass[packet] = trafficClassOf(header);
    packets.arrivalSeconds[packet] = nowSeconds;
    if (this.tap?.side === "ingress") this.showAtTap(this.tap, packet, nowSeconds);
    this.queue.arrive(packet);
  }

  private showAtTap(tap: TapBuffer, packet: PacketId, seconds: number): void {
    const { packets } = this.queue;
    const record = packets.record[packet];
    const carried = record === NO_RECORD ? undefined : tap.carried.get(record);
    tap.add({
      seconds,
      flow: packets.flow[packet],
      forward: true,
      frameBytes: packets.bytes[packet],
      trafficClass: packets.trafficClass[packet],
      payloadBytes: carried?.payloadBytes ?? null,
      tcp: carried?.tcp ?? null,
    });
  }
}
