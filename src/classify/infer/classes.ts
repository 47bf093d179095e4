import { formatBytes, formatCountOf, formatDuration, formatRate, formatShare } from "../../units/format.js";
import type { FlowClass } from "../measurement.js";
import { type FlowState, LONG_FLOW_SEGMENTS, Trait } from "../track/flow-state.js";
import { episodes, type FlowSignals } from "./flow-signals.js";
import type { RoundTrip } from "./round-trips.js";

export interface Verdict {
  class: FlowClass;
  evidence: string;
}

export const SHORT: Verdict = {
  class: "short",
  evidence: `Sent under ${LONG_FLOW_SEGMENTS} segments in all.`,
};
export const ACKS_ONLY: Verdict = {
  class: "short",
  evidence: "Sent no data this way, only ACKs or control packets.",
};
export const NON_TCP: Verdict = {
  class: "non-tcp",
  evidence: "Not TCP or a long QUIC transfer, so it is not expected to slow down.",
};

/** What is known of a long flow. */
export interface LongFlow {
  state: FlowState;
  signals: FlowSignals;
  roundTrip: RoundTrip;
  /** The RTT with queueing: its own where measured, or else the other flows'. */
  rttSeconds: number;
  ownQueueSeconds: number;
  /** Whether the link's queue stood or overflowed while it ran; null where that is unknown. */
  metCongestion: boolean | null;
}

const PAUSED_SHARE = 0.4;
/** A flow whose mean window is this share of its limit is held by it. Recovering from losses costs the rest. */
const AT_WINDOW_SHARE = 0.6;
const STEADY_WINDOW_SHARE = 0.65;
/** RFC 7323 §2.3. */
const MAX_WINDOW_SCALE = 14;

function activeSeconds(state: FlowState): number {
  return Math.max(state.lastDataSeconds - state.firstDataSeconds, 1e-6);
}

/** The shift of the receiver's window; null where the handshake was not captured whole. */
export function windowScaleOf({ offeredScale, reverse }: FlowState): number | null {
  if (offeredScale === -1 || reverse.offeredScale === -1) return 0;
  return reverse.offeredScale < 0 ? null : Math.min(MAX_WINDOW_SCALE, reverse.offeredScale);
}

/** The most that the receiver lets be in flight. Without the scale, that shows only if the flight reaches it. */
export function receiveWindowOf(state: FlowState): number | null {
  if (state.maxWindow === 0) return null;
  const scale = windowScaleOf(state);
  if (scale !== null) return state.maxWindow * 2 ** scale;
  const least =
    state.maxWindow * 2 ** Math.max(0, Math.ceil(Math.log2(state.maxFlightBytes / state.maxWindow)));
  return least - state.maxFlightBytes < state.segmentBytes ? least : null;
}

function byPauses({ state }: LongFlow): Verdict | null {
  const share = Math.min(1, (state.pausedSeconds + state.silentSeconds) / activeSeconds(state));
  if (share < PAUSED_SHARE) return null;
  const rate = formatRate((8 * state.payloadBytes) / activeSeconds(state));
  return {
    class: "app-limited",
    evidence: `Had nothing to send for ${formatShare(share)} of its time, and averaged ${rate}.`,
  };
}

function byWindow({ state, rttSeconds, signals }: LongFlow): Verdict | null {
  const meanFlight = (state.payloadBytes / activeSeconds(state)) * rttSeconds;
  const held = `Keeps about ${formatBytes(meanFlight)} in flight`;
  const largest = receiveWindowOf(state);
  if (largest !== null) {
    const window = (largest * state.windowSum) / state.acks / state.maxWindow;
    const usable = Math.max(1, Math.floor(window / state.segmentBytes)) * state.segmentBytes;
    if (meanFlight >= AT_WINDOW_SHARE * usable) {
      return {
        class: "window-limited",
        evidence: `${held}, and the receiver's window allows ${formatBytes(window)}.`,
      };
    }
  }
  // Congestion control would have overshot its mean by far, if only while repairing a loss.
  const rounds = activeSeconds(state) / rttSeconds;
  if (state.maxFlightBytes === 0 || meanFlight < STEADY_WINDOW_SHARE * state.maxFlightBytes || rounds < 30)
    return null;
  if (episodes([...signals.localSeconds, ...signals.remoteSeconds], rttSeconds) > rounds / 10) return null;
  return null;
}

function bySignals({ signals, rttSeconds, ownQueueSeconds, metCongestion, state }: LongFlow): Verdict {
  const local = episodes(signals.localSeconds, rttSeconds);
  const remote = episodes(signals.remoteSeconds, rttSeconds);
  const signal = state.traits & Trait.USES_ECN ? "Lost packets or was marked" : "Lost packets";
  const counts = `${signal} ${formatCountOf(local, "time")} at this queue and ${formatCountOf(remote, "time")} elsewhere`;
  const ownQueue = `its delay swings by ${formatDuration(ownQueueSeconds)} in a queue that other flows do not share`;
  if (metCongestion === null && remote > 0) {
    return {
      class: "rbp",
      evidence: `${signal} ${formatCountOf(remote, "time")}, and nothing ties that to this link.`,
    };
  }
  if (remote > local && (remote > 1 || !metCongestion)) {
    return { class: "rbp", evidence: `${counts}${ownQueueSeconds > 0 ? `; ${ownQueue}` : ""}.` };
  }
  if (local > 0) return { class: "lbp", evidence: `${counts}.` };
  if (ownQueueSeconds > 0) return { class: "rbp", evidence: `Lost nothing here, and ${ownQueue}.` };
  if (metCongestion) {
    return {
      class: "lbp",
      evidence:
        "Always had data and window to spare while this link was saturated, though it lost nothing here.",
    };
  }
  return {
    class: "rbp",
    evidence:
      "Always had data to send while this link was not seen to be saturated, so its limit lies elsewhere.",
  };
}

export function classifyTcp(flow: LongFlow): Verdict {
  return byPauses(flow) ?? byWindow(flow) ?? bySignals(flow);
}

/** QUIC hides its losses and its window, so only its pauses and the link's state can speak. */
export function classifyQuic({ state, signals, metCongestion }: LongFlow): Verdict {
  const share = Math.min(1, state.silentSeconds / activeSeconds(state));
  if (share >= PAUSED_SHARE) {
    return {
      class: "app-limited",
      evidence: `A QUIC transfer that was silent for ${formatShare(share)} of its time.`,
    };
  }
  return metCongestion || signals.localSeconds.length > 0
    ? {
        class: "lbp",
        evidence: "A long QUIC transfer while this link was saturated; assumed to be limited here.",
      }
    : {
        class: "rbp",
        evidence:
          "A long QUIC transfer while this link was not seen to be saturated; assumed to be limited elsewhere.",
      };
}
