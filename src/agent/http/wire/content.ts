// Compressing a body, and patching one that is JSON.
import { isDeepStrictEqual } from "node:util";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import type { ContentEncoding, Pair } from "../../../api/http/fault.js";
import { isObject, type Json, parse, stringify } from "../../../api/json.js";
import { valuesOf } from "./head.js";

/** A patch holds the body whole, and parsed JSON can take 30 times its size. It bounds the decompressed size too. */
export const maxPatchBytes = 2 ** 20;

/** A body that takes longer to arrive is taken for a stream, which must not be held up for ever. */
export const gatherMs = 5000;
const streamTypes = /^(?:text\/event-stream|application\/(?:grpc|x-ndjson))/i;

/** Why a body was left as it was. */
export const unpatched = {
  tooLarge: "a body was not patched, since it is larger than 1 MiB",
  notJson: "a body was not patched, since it is not JSON",
  encoding: "a body was not patched, since its Content-Encoding is not gzip, deflate or br",
  endless: "a body was not patched, since it is a stream or took too long to arrive",
  busy: "a body was not patched, since too many were arriving at once",
};

/** Why the head alone rules a patch out, if it does. */
export function whyUnpatchable({ headers }: { headers: Pair[] }): string | undefined {
  if (streamTypes.test(valuesOf(headers, "content-type").join())) return unpatched.endless;
  return Number(valuesOf(headers, "content-length")[0]) > maxPatchBytes ? unpatched.tooLarge : undefined;
}

interface Codec {
  encode(bytes: Buffer): Buffer;
  decode(bytes: Buffer, options: { maxOutputLength: number }): Buffer;
}

// The quickest levels, since all other traffic waits meanwhile.
const gzip: Codec = { encode: (bytes) => gzipSync(bytes, { level: 1 }), decode: gunzipSync };
const deflate: Codec = { encode: (bytes) => deflateSync(bytes, { level: 1 }), decode: inflateSync };
const br: Codec = {
  encode: (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
  decode: brotliDecompressSync,
};
const identity: Codec = { encode: (bytes) => bytes, decode: (bytes) => bytes };
const codecs = new Map(Object.entries({ gzip, "x-gzip": gzip, deflate, br, identity, "": identity }));

/** A rule's body is compressed once. It belongs to one rule, so it has one encoding. */
const compressed = new WeakMap<Buffer, Buffer>();

export function compress(body: Buffer, encoding: ContentEncoding): Buffer {
  const result = compressed.get(body) ?? { gzip, deflate }[encoding].encode(body);
  compressed.set(body, result);
  return result;
}

/** Gives the patched body in the same encoding, `body` itself if nothing changes, or a sentence of `unpatched`. */
export function patchJson(body: Buffer, encoding: string, patch: string): Buffer | string {
  const codec = codecs.get(encoding.toLowerCase());
  if (!codec) return unpatched.encoding;
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(
      codec.decode(body, { maxOutputLength: maxPatchBytes }),
    );
    const value = parse(text);
    const merged = merge(value, parse(patch));
    return isDeepStrictEqual(merged, value) ? body : codec.encode(Buffer.from(stringify(merged)));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE" ? unpatched.tooLarge : unpatched.notJson;
  }
}

/** RFC 7396. A Map, so that `__proto__` is a key like any other. */
function merge(value: Json | undefined, patch: Json): Json {
  if (!isObject(patch)) return patch;
  const members = new Map(isObject(value) ? Object.entries(value) : []);
  for (const [key, change = null] of Object.entries(patch)) {
    if (change === null) members.delete(key);
    else members.set(key, merge(members.get(key), change));
  }
  return Object.fromEntries(members);
}
