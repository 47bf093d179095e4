import type { CongestionControlName } from "../../../classify/measurement.js";
import { Bbr } from "./bbr.js";
import type { CongestionControl } from "./congestion-control.js";
import { Cubic } from "./cubic.js";
import { Reno } from "./reno.js";
import type { Window } from "./window.js";

export const CONGESTION_CONTROL_CLASSES: Record<
  CongestionControlName,
  new (window: Window, random: () => number) => CongestionControl
> = { reno: Reno, cubic: Cubic, bbr: Bbr };
