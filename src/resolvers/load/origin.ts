import type { Place } from '../../diagnostics/diagnostic.js';
import { displayPath, placeInText } from '../../diagnostics/places.js';
import { sourceOf } from '../../modules/kinds.js';

/** Where resolvers came from: a module, or an option or plugin that has no file. */
export class Origin {
  readonly label: string;
  readonly path: string | undefined;

  private constructor(label: string, path?: string) {
    this.label = label;
    this.path = path;
  }

  static module(path: string): Origin {
    return new Origin(displayPath(path), path);
  }

  static named(label: string): Origin {
    return new Origin(label);
  }

  /** A name for one of its exports or members, to stand where a file name would. */
  nameOf(part: string): string {
    return `${this.label}${this.path ? '#' : '.'}${part}`;
  }

  /** A value does not know its line, so this looks for each key in turn in the module's text. */
  placeOf(...keys: readonly string[]): Place {
    const text = this.path ? sourceOf(this.path) : '';
    let place: Place = { file: this.label };
    let from = 0;
    for (const key of keys) {
      const start = indexOfKey(text, key, from) ?? indexOfKey(text, key, 0);
      if (start === undefined) continue;
      place = placeInText(this.label, text, start, start + key.length);
      from = start + key.length;
    }
    return place;
  }
}

function indexOfKey(text: string, key: string, from: number): number | undefined {
  const escaped = key.replace(/[^\w]/g, '\\$&');
  for (const follower of ['["\']?\\s*[:(=]', '\\b']) {
    const pattern = new RegExp(`(?<![\\w$])${escaped}(?=${follower})`, 'g');
    pattern.lastIndex = from;
    const match = pattern.exec(text);
    if (match) return match.index;
  }
  return undefined;
}
