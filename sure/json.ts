/**
 * JSON that says where it went wrong. {@linkcode encode} and {@linkcode decode}
 * give Results; the namespaces `must`, `soft` and `omit` hold the same
 * functions with the Result opened.
 *
 * ```ts
 * import { decode, must, omit } from "@surekit/core/sure/json";
 *
 * decode("{ oops"); // { ok: false, error }, which names the line and column
 * must.encode({ id: 7 }); // '{"id":7}', or it throws
 * omit.decode("{ oops"); // undefined
 * ```
 *
 * @module
 */
export {
  decode,
  decodeBytes,
  encode,
  encodeBytes,
  type EncodeOptions,
  M编码,
  M编码s,
  type Schema,
  U解码,
  U解码s,
} from "./json_codec.ts";

/** The codec's functions, which give the value or throw. */
export * as must from "./json_must.gen.ts";
/** The codec's functions, which on failure log a warning and give `undefined`. */
export * as soft from "./json_soft.gen.ts";
/** The codec's functions, which on failure give `undefined` in silence. */
export * as omit from "./json_omit.gen.ts";
