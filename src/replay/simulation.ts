import seedrandom from "seedrandom";
import { UsageError } from "../units/errors.js";
import { drainSeconds } from "../units/size.js";
import { Accounts, type AccountOptions } from "./accounts.js";
import { REACHES_QUEUE, REACHES_SENDER, WAKES_TIMER, type Message } from "./message.js";
import type { RunResult } from "./outcome.js";
import type { PacketId } from "./packet-pool.js";
import type { PolicySettings } from "./policies/policy.js";
import { POLICIES } from "./policies/registry.js";
import { Queue, type QueueOutlet } from "./queue.js";
import { Scheduler } from "./scheduler.js";
import { ConstantRateSender } from "./senders/constant-rate.js";
import { Path, showAtTap, type Network } from "./senders/path.js";
import { TcpConnection } from "./senders/tcp/connection.js";
import { TfrcSender } from "./senders/tfrc.js";
import type { TapListener, TappedPacket } from "./tapped-packet.js";
import type { Timer } from "./timer.js";
import { Timetable } from "./timetable.js";
import type { SimulatedFlow, Workload } from "./workload.js";

export interface SimulationOptions extends AccountOptions {
  seed: number;
  tap?: TapListener;
}

/** One run of a workload through one queue. Recorded packets and simulated senders take the same way through it. */
export class Simulation implements QueueOutlet {
  private readonly timetable: Timetable;
  private readonly scheduler: Scheduler;
  private readonly network: Network;
  private readonly queue: Queue;
  private readonly tap: TapListener | null;
  /** By `PacketId`: the message of each packet in the queue, or null for a recorded one. */
  private readonly queued: (Message | null)[] = [];

  constructor(
    private readonly workload: Workload,
    settings: PolicySettings,
    options: SimulationOptions,
  ) {
    if (!Object.hasOwn(POLICIES, settings.name)) {
      throw new UsageError(
        `unknown policy ${JSON.stringify(settings.name)}: expected ${Object.keys(POLICIES).join(", ")}`,
      );
    }
    const { link } = workload;
    const accounts = new Accounts(workload, options);
    this.tap = options.tap ?? null;
    this.timetable = new Timetable(workload);
    this.scheduler = new Scheduler(
      Math.min(this.timetable.nextSeconds, workload.fromSeconds),
      drainSeconds(link.packetBytes, link.capacityBitsPerSecond),
    );
    const random = seedrandom.alea(`hosts ${options.seed}`);
    this.network = { scheduler: this.scheduler, accounts, random, tapped: this.tap !== null };
    const { create } = POLICIES[settings.name];
    this.queue = new Queue(link, create, settings, accounts, this, seedrandom.alea(`queue ${options.seed}`));
  }

  /** Runs all that happens up to this time. */
  advanceTo(untilSeconds: number): void {
    const { scheduler, queue, timetable } = this;
    for (;;) {
      const nextSeconds = Math.min(queue.nextSendSeconds, timetable.nextSeconds);
      const message = scheduler.nextBefore(Math.min(nextSeconds, untilSeconds));
      if (message !== null) {
        this.handle(message);
        continue;
      }
      if (nextSeconds > untilSeconds) return;
      scheduler.nowSeconds = nextSeconds;
      if (nextSeconds === queue.nextSendSeconds) queue.sendNext();
      else if (timetable.arrivalIsNext) this.offerRecorded(timetable.takeArrival());
      else this.startFlow(timetable.takeStart());
    }
  }

  /** Runs to the end of the workload. */
  finish(): RunResult {
    this.advanceTo(this.workload.toSeconds);
    return this.network.accounts.result(this.queue.heldPackets);
  }

  onSend(packet: PacketId, doneSeconds: number): void {
    const message = this.queued[packet];
    if (this.tap?.side === "egress") showAtTap(this.scheduler, this.describe(packet), doneSeconds);
    if (message === null) return;
    message.seconds = doneSeconds;
    message.trafficClass = this.queue.packets.trafficClass[packet];
    (message.path as Path).deliver(message);
  }

  onLeave(packet: PacketId): void {
    const message = this.queued[packet];
    if (message !== null) this.scheduler.release(message);
  }

  private handle(message: Message): void {
    const { kind } = message;
    if (kind === REACHES_QUEUE) {
      const path = message.path as Path;
      return this.offer(message, path.flow, path.hostPair, message.frameBytes, message.trafficClass);
    }
    if (kind === REACHES_SENDER) (message.path as Path).sender?.onFeedback(message);
    else if (kind === WAKES_TIMER) (message.timer as Timer).wake();
    else this.show(message.tapped as TappedPacket);
    this.scheduler.release(message);
  }

  private offerRecorded(arrival: number): void {
    const { timetable } = this;
    const flow = timetable.arrivals.flow[arrival];
    const frameBytes = timetable.arrivals.frameBytes[arrival];
    this.offer(null, flow, timetable.hostPairs[flow], frameBytes, timetable.trafficClasses[flow]);
  }

  private offer(
    message: Message | null,
    flow: number,
    hostPair: number,
    bytes: number,
    trafficClass: number,
  ): void {
    const { packets } = this.queue;
    const packet = packets.take();
    packets.bytes[packet] = bytes;
    packets.flow[packet] = flow;
    packets.hostPair[packet] = hostPair;
    packets.trafficClass[packet] = trafficClass;
    this.queued[packet] = message;
    if (this.tap?.side === "ingress") this.show(this.describe(packet));
    this.queue.arrive(packet, this.scheduler.nowSeconds);
  }

  private startFlow(flow: number): void {
    const spec = this.workload.flows[flow] as SimulatedFlow;
    const path = new Path(this.network, spec, flow, this.timetable.hostPairs[flow]);
    if (spec.kind === "tcp") new TcpConnection(path, spec);
    else if (spec.kind === "tfrc") new TfrcSender(path);
    else new ConstantRateSender(path, spec);
  }

  private describe(packet: PacketId): TappedPacket {
    const { bytes, flow, trafficClass } = this.queue.packets;
    const { payloadBytes = null, tcp = null } = this.queued[packet]?.tapped ?? {};
    const frameBytes = bytes[packet];
    return {
      seconds: NaN,
      flow: flow[packet],
      forward: true,
      frameBytes,
      trafficClass: trafficClass[packet],
      payloadBytes,
      tcp,
    };
  }

  private show(packet: TappedPacket): void {
    packet.seconds = this.scheduler.nowSeconds;
    this.tap?.onPacket(packet);
  }
}
