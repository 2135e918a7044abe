import { isUtf8 } from "node:buffer";
import { YamlError } from "./error.js";

/** A file's text with plain line feeds. UTF-8 and UTF-16 are read; a legacy code page is refused, not guessed. */
export function decode(bytes: Buffer): string {
  const text = (utf16(bytes) ?? utf8(bytes)).replace(/\r\n?/g, "\n").replace(/^\uFEFF/gm, "");
  // eslint-disable-next-line no-control-regex -- YAML forbids exactly these
  const control = text.search(/[\0-\x08\v\f\x0E-\x1F]/);
  if (control >= 0) {
    const code = text.charCodeAt(control).toString(16).padStart(2, "0");
    throw new YamlError(`control character 0x${code}; save the file as UTF-8 text`, lineAt(text, control));
  }
  return text;
}

/** Known by its byte-order mark, or by the zero byte in the first character. */
function utf16(bytes: Buffer): string | undefined {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!little && !big) return undefined;
  const even = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  const text = (big ? even.swap16() : even).toString("utf16le");
  const broken = even.length < bytes.length ? text.length : text.search(/\p{Surrogate}/u);
  if (broken >= 0) throw new YamlError("not valid UTF-16; save the file as UTF-8", lineAt(text, broken));
  return text;
}

function utf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const lines = bytes.toString("latin1").split("\n");
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
  throw new YamlError("not valid UTF-8, perhaps Latin-1 or a Windows code page; save the file as UTF-8", line);
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}
