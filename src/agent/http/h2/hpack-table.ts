import type { Pair } from "../../../api/http/fault.js";
import { ErrorCode, Violation } from "./violation.js";

/** RFC 7541, appendix A. */
const staticEntries: Pair[] = [
  [":authority", ""],
  [":method", "GET"],
  [":method", "POST"],
  [":path", "/"],
  [":path", "/index.html"],
  [":scheme", "http"],
  [":scheme", "https"],
  [":status", "200"],
  [":status", "204"],
  [":status", "206"],
  [":status", "304"],
  [":status", "400"],
  [":status", "404"],
  [":status", "500"],
  ["accept-charset", ""],
  ["accept-encoding", "gzip, deflate"],
  ["accept-language", ""],
  ["accept-ranges", ""],
  ["accept", ""],
  ["access-control-allow-origin", ""],
  ["age", ""],
  ["allow", ""],
  ["authorization", ""],
  ["cache-control", ""],
  ["content-disposition", ""],
  ["content-encoding", ""],
  ["content-language", ""],
  ["content-length", ""],
  ["content-location", ""],
  ["content-range", ""],
  ["content-type", ""],
  ["cookie", ""],
  ["date", ""],
  ["etag", ""],
  ["expect", ""],
  ["expires", ""],
  ["from", ""],
  ["host", ""],
  ["if-match", ""],
  ["if-modified-since", ""],
  ["if-none-match", ""],
  ["if-range", ""],
  ["if-unmodified-since", ""],
  ["last-modified", ""],
  ["link", ""],
  ["location", ""],
  ["max-forwards", ""],
  ["proxy-authenticate", ""],
  ["proxy-authorization", ""],
  ["range", ""],
  ["referer", ""],
  ["refresh", ""],
  ["retry-after", ""],
  ["server", ""],
  ["set-cookie", ""],
  ["strict-transport-security", ""],
  ["transfer-encoding", ""],
  ["user-agent", ""],
  ["vary", ""],
  ["via", ""],
  ["www-authenticate", ""],
];

/** Peers may agree on any size. They start at 4 KiB, and browsers ask for 64 KiB. */
const maxTableBytes = 256 * 1024;

/** What HPACK charges for a field, in a table and in a header list. */
export function sizeOf([name, value]: Pair): number {
  return name.length + value.length + 32;
}

/** The fields that a sender may name by number. */
export class HeaderTable {
  /** Oldest first. */
  private readonly entries: Pair[] = [];
  private size = 0;
  private capacity = 4096;

  at(index: number): Pair {
    const age = index - staticEntries.length;
    const entry = age > 0 ? this.entries.at(-age) : staticEntries[index - 1];
    if (!entry) throw new Violation(ErrorCode.compression, `the header table has no entry ${index}`);
    return entry;
  }

  add(entry: Pair): void {
    this.entries.push(entry);
    this.size += sizeOf(entry);
    this.evict();
    if (this.size > maxTableBytes) {
      throw new Violation(ErrorCode.enhanceYourCalm, `the header table is over ${maxTableBytes} bytes`);
    }
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.evict();
  }

  private evict(): void {
    while (this.size > this.capacity) this.size -= sizeOf(this.entries.shift() ?? ["", ""]);
  }
}
