import type { Unpacker } from "./unpacker.js";

/** Cuts a file's bytes to the sizes in which they are wanted. */
export class FileBytes {
  private unread: Uint8Array = new Uint8Array(0);
  private hasEnded = false;

  constructor(private readonly unpacker: Unpacker) {}

  /** Fills `target` from `start` on, and returns how far it got: to its end, unless the file ended. */
  async fill(target: Uint8Array, start: number): Promise<number> {
    let at = start;
    while (at < target.length && (await this.hasMore(target.subarray(at)))) {
      const part = this.unread.subarray(0, target.length - at);
      if (part.buffer !== target.buffer) target.set(part, at);
      this.unread = this.unread.subarray(part.length);
      at += part.length;
    }
    return at;
  }

  /** The next bytes may be read into `room`. */
  async hasMore(room?: Uint8Array): Promise<boolean> {
    while (this.unread.length === 0 && !this.hasEnded) {
      const bytes = await this.unpacker.next(room);
      if (bytes === null) this.hasEnded = true;
      else this.unread = bytes;
    }
    return this.unread.length > 0;
  }
}
