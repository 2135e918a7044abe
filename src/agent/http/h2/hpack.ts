import type { Pair } from "../../../api/http/fault.js";
import { HeaderTable, sizeOf } from "./hpack-table.js";
import { decodeHuffman } from "./huffman.js";
import { ErrorCode, Violation } from "./violation.js";

/** For a block as sent, and again as decoded. It is what Go's HTTP server takes; Node and gRPC take far less. */
export const maxHeaderBytes = 1024 * 1024;

/** Names and values have one character for each byte, so that any bytes survive. */
export interface HeaderBlock {
  fields: Pair[];
  /** The names that the sender forbade every later hop to index. */
  secrets?: ReadonlySet<string>;
}

/** Follows the header blocks of one sender, all of which it must be given, in order. */
export class HeaderDecoder {
  private readonly table = new HeaderTable();

  decode(bytes: Buffer): HeaderBlock {
    const input = new Cursor(bytes);
    const fields: Pair[] = [];
    let secrets: Set<string> | undefined;
    let size = 0;
    while (!input.done) {
      const kind = input.peek();
      if (kind >> 5 === 1) {
        if (fields.length > 0) throw malformed("resizes the table after a field");
        this.table.resize(input.integer(5));
        continue;
      }
      const field = this.field(input, kind);
      if (kind >> 4 === 1) (secrets ??= new Set()).add(field[0]);
      fields.push(field);
      size += sizeOf(field);
      if (size > maxHeaderBytes) throw tooLarge();
    }
    return { fields, secrets };
  }

  private field(input: Cursor, kind: number): Pair {
    if (kind & 0x80) return this.table.at(input.integer(7));
    const kept = (kind & 0x40) !== 0;
    const index = input.integer(kept ? 6 : 4);
    const field: Pair = [index === 0 ? input.text() : this.table.at(index)[0], input.text()];
    if (kept) this.table.add(field);
    return field;
  }
}

/**
 * A block that means the same whatever the receiver's table holds. It begins by sizing that table to nothing, which
 * also answers any smaller size that the receiver has asked for.
 */
export function encodeHeaders({ fields, secrets }: HeaderBlock): Buffer {
  const literals = fields.map(([name, value]) => (secrets?.has(name) ? "\x10" : "\x00") + sized(name) + sized(value));
  return Buffer.from(`\x20${literals.join("")}`, "latin1");
}

function sized(text: string): string {
  if (text.length < 127) return String.fromCharCode(text.length) + text;
  const bytes = [127];
  let rest = text.length - 127;
  for (; rest > 127; rest >>= 7) bytes.push(0x80 | (rest & 127));
  return String.fromCharCode(...bytes, rest) + text;
}

export function tooLarge(): Violation {
  return new Violation(ErrorCode.enhanceYourCalm, `a header block is over ${maxHeaderBytes} bytes`);
}

function malformed(how: string): Violation {
  return new Violation(ErrorCode.compression, `a header block ${how}`);
}

class Cursor {
  private offset = 0;

  constructor(private readonly bytes: Buffer) {}

  get done(): boolean {
    return this.offset === this.bytes.length;
  }

  peek(): number {
    const byte = this.bytes[this.offset];
    if (byte === undefined) throw malformed("ends inside a field");
    return byte;
  }

  integer(prefixBits: number): number {
    const full = (1 << prefixBits) - 1;
    let value = this.take() & full;
    if (value < full) return value;
    for (let shift = 0; shift <= 28; shift += 7) {
      const byte = this.take();
      value += (byte & 127) * 2 ** shift;
      if (byte < 128) return value;
    }
    throw malformed("holds a number that is too long");
  }

  text(): string {
    const coded = this.peek() >= 0x80;
    const length = this.integer(7);
    const start = this.offset;
    this.offset += length;
    if (this.offset > this.bytes.length) throw malformed("ends inside a field");
    return coded
      ? decodeHuffman(this.bytes.subarray(start, this.offset))
      : this.bytes.toString("latin1", start, this.offset);
  }

  private take(): number {
    const byte = this.peek();
    this.offset++;
    return byte;
  }
}
