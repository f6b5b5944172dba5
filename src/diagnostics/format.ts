import type { Diagnostic, Place } from './diagnostic.js';
import { formatPlace } from './places.js';

const MOST_EXCERPTS = 10;
const EXCERPT_WIDTH = 120;

export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string {
  return diagnostics.map(formatDiagnostic).join('\n\n');
}

function formatDiagnostic({ severity, message, places, help }: Diagnostic): string {
  const lines = [`${severity}: ${message}`];
  const gutter = places.reduce((widest, place) => Math.max(widest, String(place.line ?? '').length), 0);
  for (const place of places) {
    lines.push(`  ${formatPlace(place)}`);
    if (places.length <= MOST_EXCERPTS) lines.push(...excerpt(place, gutter));
  }
  if (help) lines.push(`  ${help}`);
  return lines.join('\n');
}

function excerpt({ line, column = 1, length = 1, text }: Place, gutter: number): string[] {
  if (line === undefined || text === undefined) return [];
  // A minified file is one long line: show the part around the mark.
  const from = column > EXCERPT_WIDTH ? column - EXCERPT_WIDTH / 2 : 0;
  // Tabs would shift the mark, and other control characters could drive the terminal.
  const shown = text.slice(from, from + EXCERPT_WIDTH).replace(/\p{Cc}/gu, ' ');
  const indent = column - 1 - from;
  const mark = ' '.repeat(indent) + '^'.repeat(Math.max(1, Math.min(length, EXCERPT_WIDTH - indent)));
  return [`   ${String(line).padStart(gutter)} | ${shown}`, `   ${' '.repeat(gutter)} | ${mark}`];
}
