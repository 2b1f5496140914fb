import { type Chunk, MAX_RECORD_BYTES } from "./byte_writer.ts";
import { cutAtWord } from "./cut.ts";
import type { Redaction } from "../redaction/redaction.ts";
import { isCredentialKey } from "../../_internal/secrets.ts";
import { hideInError } from "../../_internal/secrets_in_errors.ts";

/** What is known of a field's name. */
export interface Key {
  /** The name, with U+FFFD for a lone surrogate. */
  readonly name: string;
  /** The name after `redactText`: a Map's key may itself be a secret. */
  readonly shown: string;
  /** Whether it is named like `headers` or `rawHeaders`. */
  readonly holdsHeaders: boolean;
  /** What {@linkcode isCredential} has found. */
  credential: boolean | undefined;
  /** What {@linkcode guardedName} has found. */
  guarded: string | undefined;
  /** Whether its value is to be redacted. */
  readonly secret: boolean;
  /** Whether it may collide with a key that is spelled another way. */
  readonly clashes: boolean;
  /** The bytes that start the field in a record, once a format has made them. */
  label: Chunk | undefined;
  /** The bytes that start it inside a JSON object, likewise. */
  member: Chunk | undefined;
}

/** Tells whether a key's value is hidden inside an Error or a summary. */
export function isCredential(key: Key): boolean {
  return key.credential ??= isCredentialKey(key.name);
}

/** A key's name inside an Error or a summary, where it may be a URL. */
export function guardedName(key: Key): string {
  return key.guarded ??= hideInError(key.shown);
}

// Programs use few keys. These bounds are for those that log data as keys.
const MAX_CACHED_KEYS = 4096;
const MAX_CACHED_LENGTH = 256;

/**
 * The keys that one output has seen. A single Map lookup answers all that a
 * record asks of a key, which is why a long `redact` list costs nothing.
 */
export class Keys {
  readonly redaction: Redaction | undefined;
  /** The secrets that were hidden in the record that a format is writing. */
  found: string[] = [];
  readonly #known = new Map<string, Key>();
  readonly #reserved: readonly string[];

  constructor(
    redaction?: Redaction,
    reserved: readonly string[] = [],
  ) {
    this.redaction = redaction;
    this.#reserved = reserved;
  }

  get(text: string): Key {
    return this.#known.get(text) ?? this.#learn(text);
  }

  /** Applies `redactText` to a message or a string. */
  text(text: string, found?: string[]): string {
    return this.redaction?.text?.(cutAtWord(text, MAX_RECORD_BYTES), found) ??
      text;
  }

  #learn(text: string): Key {
    const name = text.toWellFormed();
    const shown = this.text(name);
    const key: Key = {
      name,
      shown,
      holdsHeaders: name.endsWith("eaders"),
      credential: undefined,
      guarded: undefined,
      secret: this.redaction?.isSecret(name) ?? false,
      clashes: shown !== text || this.#reserved.includes(name),
      label: undefined,
      member: undefined,
    };
    if (this.#known.size >= MAX_CACHED_KEYS) this.#known.clear();
    if (text.length <= MAX_CACHED_LENGTH) this.#known.set(text, key);
    return key;
  }
}
