import { isIP } from "node:net";
import type { Result } from "../analysis/result.js";
import { CONGESTION_CONTROLS, type Measurement } from "../classify/measurement.js";
import { printable } from "./text.js";

const ADDRESS_LIKE = /(?:[\da-f]{0,4}:){2,7}(?:\d+(?:\.\d+){3}|[\da-f]{1,4})?|\d{1,3}(?:\.\d{1,3}){3}/gi;
const MAC_ADDRESS = /^[\da-f]{2}(?::[\da-f]{2}){5}$/i;
const QUANTITY =
  /^\d*\.?\d+(?:e[-+]?\d+)? ?(?:[kmgt]i?)?(?:b|bits?|bytes?|bps|p|pkts?|packets?|[nuµm]?s|min|h|%)?(?:\/s)?$/i;
const FLAG = /^(--[a-z][a-z-]*)(?:=(.*))?$/s;
const KEYWORDS = [
  "-",
  "all",
  "analyze",
  "measure",
  "simulate",
  "report",
  "ingress",
  "egress",
  "busier",
  "other",
];

/** These say nothing of a site, and replacing them in a sentence would garble it. */
const COMMON_NAME = /^(?:\d*|any|-|\.+|\/|\s+)$/;

/** A regular expression cannot hold a whole comment of any length. */
const MAX_PATTERN_NAME_LENGTH = 1000;

/** Names by order of first appearance. No key or hash is involved, so there is nothing to reverse. */
class Aliases {
  private readonly counts = new Map<string, number>();
  private readonly hosts = new Map<string, string>();
  private readonly names = new Map<string, string>();
  private readonly longNames: string[] = [];
  private namePattern: RegExp | null = null;

  host(address: string): string {
    return this.aliasIn(this.hosts, address, "host");
  }

  /** `alsoWritten` are other spellings by which a sentence may refer to it. */
  name(name: string, kind: string, alsoWritten: string[] = []): string {
    const alias = this.aliasIn(this.names, name, kind);
    for (const spelling of [name, ...alsoWritten]) {
      for (const form of [spelling, printable(spelling), JSON.stringify(spelling).slice(1, -1)]) {
        if (!this.names.has(form)) this.names.set(form, alias);
        if (form.length > MAX_PATTERN_NAME_LENGTH) this.longNames.push(form);
      }
    }
    this.namePattern = null;
    return alias;
  }

  knows(name: string): boolean {
    return this.names.has(name) && !COMMON_NAME.test(name);
  }

  /** The sentence with every name seen so far, and any address at all, replaced. */
  scrub(text: string): string {
    this.namePattern ??= this.patternOfNames();
    return this.longNames
      .reduce((rest, name) => rest.replaceAll(name, this.names.get(name) ?? ""), text)
      .replace(this.namePattern, (name) => this.names.get(name) ?? name)
      .replace(ADDRESS_LIKE, (match) => this.scrubAddress(match));
  }

  private scrubAddress(match: string): string {
    // A sentence may put its own colon after an address.
    const address = [match, match.replace(/:$/, "")].find((text) => isIP(text) || MAC_ADDRESS.test(text));
    return address ? this.host(address.toLowerCase()) + match.slice(address.length) : match;
  }

  private aliasIn(aliases: Map<string, string>, original: string, kind: string): string {
    let alias = aliases.get(original);
    if (alias === undefined) {
      const count = (this.counts.get(kind) ?? 0) + 1;
      this.counts.set(kind, count);
      aliases.set(original, (alias = `${kind}-${count}`));
    }
    return alias;
  }

  private patternOfNames(): RegExp {
    const longestFirst = [...this.names.keys()]
      .filter((name) => name.length <= MAX_PATTERN_NAME_LENGTH && !COMMON_NAME.test(name))
      .sort((a, b) => b.length - a.length)
      .map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
    return new RegExp(`(?<![a-zA-Z\\d])(?:${longestFirst.join("|") || "(?!)"})(?![a-zA-Z\\d])`, "g");
  }
}

function anonymizeCapture(capture: Measurement["capture"], aliases: Aliases): Measurement["capture"] {
  const lastPart = (path: string) => path.split(/[\\/]/).slice(-1);
  return {
    ...capture,
    files: capture.files.map((file) => ({
      ...file,
      name: aliases.name(file.name, "file", lastPart(file.name)),
    })),
    interfaces: capture.interfaces.map((entry) => ({
      ...entry,
      name: entry.name && aliases.name(entry.name, "interface"),
    })),
    comments: capture.comments.map((comment) => aliases.name(comment, "comment")),
  };
}

/** An argument stays only where it is known to be harmless: paths of outputs and folders give names away too. */
function anonymizeCommand(command: string[], keywords: string[], aliases: Aliases): string[] {
  const isHarmless = (part: string) =>
    !aliases.knows(part) && (keywords.includes(part) || QUANTITY.test(part));
  const isNetwork = (part: string) => isIP(part.replace(/\/\d+$/, "")) !== 0;
  const anonymizeValue = (value: string) => {
    const parts = value.split(",");
    if (parts.every(isHarmless)) return value;
    if (parts.every(isNetwork)) return aliases.scrub(value);
    return aliases.knows(value)
      ? aliases.name(value, "name")
      : parts.map((part) => aliases.name(part, "name")).join(",");
  };
  return command.map((argument) => {
    const [, flag, value] = FLAG.exec(argument) ?? [];
    if (flag === undefined || aliases.knows(argument)) return anonymizeValue(argument);
    return value === undefined ? flag : `${flag}=${anonymizeValue(value)}`;
  });
}

/** The fields that hold sentences, wherever they are in a result. */
const SENTENCE_FIELDS = new Set([
  "message",
  "evidence",
  "reasons",
  "confidenceReasons",
  "advice",
  "notes",
  "label",
]);

function scrubSentences<Value>(value: Value, aliases: Aliases, field = ""): Value {
  if (typeof value === "string") return (SENTENCE_FIELDS.has(field) ? aliases.scrub(value) : value) as Value;
  if (Array.isArray(value)) return value.map((item) => scrubSentences(item, aliases, field)) as Value;
  if (value === null || typeof value !== "object") return value;
  const entries = Object.entries(value).map(([key, item]) => [key, scrubSentences(item, aliases, key)]);
  return Object.fromEntries(entries) as Value;
}

/** A copy in which addresses, and the names of files, interfaces and comments, are replaced wherever they occur. */
export function anonymize<T extends Measurement>(result: T): T {
  const aliases = new Aliases();
  const flows = result.flows.map((flow) => ({
    ...flow,
    src: aliases.host(flow.src),
    dst: aliases.host(flow.dst),
  }));
  const copy: T & Partial<Result> = {
    ...result,
    flows: [],
    capture: anonymizeCapture(result.capture, aliases),
  };
  if (copy.run) {
    const keywords = [...KEYWORDS, ...CONGESTION_CONTROLS, ...(copy.policies ?? []).map(({ name }) => name)];
    const command = copy.run.command && anonymizeCommand(copy.run.command, keywords, aliases);
    copy.run = { ...copy.run, command, anonymized: true };
  }
  for (const flow of flows) flow.evidence = aliases.scrub(flow.evidence);
  return { ...scrubSentences(copy, aliases), flows };
}
