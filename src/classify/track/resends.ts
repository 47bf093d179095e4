import type { FlowState } from "./flow-state.js";
import { Signal } from "./signal-log.js";

const FIELDS = 2;
const MAX_REMEMBERED = 256;

/** Notes a segment seen twice, whose signal is withdrawn if the first copy turns out to have arrived. */
export function rememberResend(flow: FlowState, position: number, signal: number): void {
  const resends = (flow.resends ??= []);
  if (resends.length === 2 * MAX_REMEMBERED * FIELDS) resends.splice(0, MAX_REMEMBERED * FIELDS);
  resends.push(position, signal);
}

/** Withdraws the latest retransmission of each segment that starts from `start` up to `end`. */
export function withdrawResends(flow: FlowState, start: number, end: number): void {
  const { resends } = flow;
  if (resends === null) return;
  const { kind } = flow.direction.signals;
  const done = new Set<number>();
  for (let at = resends.length - FIELDS; at >= 0; at -= FIELDS) {
    const position = resends[at];
    if (position < start || position >= end || done.has(position)) continue;
    done.add(position);
    const signal = resends[at + 1];
    if (kind[signal] === Signal.WITHDRAWN) continue;
    kind[signal] = Signal.WITHDRAWN;
    flow.spuriousRetransmissions++;
  }
}
