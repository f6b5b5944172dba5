import { ByteCache } from '../values/byte-cache.js';
import { scanText } from '../limits/scan-text.js';
import { parseAndValidate, sizeOfDocument, type Checks, type ValidDocument } from './parse-and-validate.js';

const MAX_BYTES = 48 * 1024 * 1024;
/** The tokens of a text this short are guessed, to save scanning it twice. */
const SHORT_TEXT = { length: 512, perToken: 4 };
const SIGHTING_SLOTS = 8192;

/** The valid documents of one schema. */
export class DocumentCache {
  readonly checks: Checks;
  readonly #cache = new ByteCache<ValidDocument>(MAX_BYTES);
  readonly #sightings = new Int32Array(SIGHTING_SLOTS);

  constructor(checks: Checks) {
    this.checks = checks;
  }

  get(text: string, hideSuggestions: boolean): ValidDocument {
    let document = this.#cache.get(text);
    if (document) {
      document.hits++;
      return document;
    }
    document = parseAndValidate(text, this.checks, hideSuggestions);
    if (this.#wasSeenBefore(text)) this.#cache.set(text, document, document.bytes);
    return document;
  }

  /** The memory that `get` will take for this text, which is none if it is cached. Throws a `RequestError`. */
  sizeToParse(text: string): number {
    if (this.#cache.get(text)) return 0;
    const isShort = text.length <= SHORT_TEXT.length;
    return sizeOfDocument(
      text,
      isShort ? text.length / SHORT_TEXT.perToken : scanText(text, this.checks.limits).tokens,
    );
  }

  grow(document: ValidDocument, bytes: number): void {
    this.#cache.grow(document.text, bytes);
  }

  /** A text is stored at its second sight, so one-off queries neither evict others nor outlive their request. */
  #wasSeenBefore(text: string): boolean {
    let hash = 0x811c9dc5 | 0;
    for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
    // Two slots to a bucket, so that two hot texts that meet in one cannot keep each other out.
    const slot = ((hash >>> 8) % (SIGHTING_SLOTS / 2)) * 2;
    if (this.#sightings[slot] === hash || this.#sightings[slot + 1] === hash) return true;
    this.#sightings[slot + 1] = this.#sightings[slot]!;
    this.#sightings[slot] = hash;
    return false;
  }
}
