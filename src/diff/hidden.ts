import { placeOfNode } from '../diagnostics/places.js';
import { Report } from '../diagnostics/report.js';
import { allParts, type Located } from '../project/audiences/parts.js';
import { audienceNamesIn, describeAudience, hiddenFrom } from '../project/audiences/visibility.js';
import { buildSchema, checkDeclarations, createCheckContext } from '../sdl/build.js';
import { eachElement, type Declaration } from '../sdl/nodes.js';
import type { Change } from './changes.js';

/** The parts that are still there, but that some audience no longer sees. `only` picks one audience. */
export function newlyHidden(
  before: readonly Declaration[],
  after: readonly Declaration[],
  only: string | undefined,
): Change[] {
  const newNames = audienceNamesIn(after);
  if (!newNames) return [];
  const names = new Set([...(audienceNamesIn(before) ?? []), ...newNames]);
  const audiences = only === undefined ? [undefined, ...names] : [names.has(only) ? only : undefined];
  const [old, now] = [viewOf(before), viewOf(after)];

  const losers = new Map<string, string[]>();
  for (const audience of audiences) {
    const [wasHidden, isHidden] = [old.hiddenFrom(audience), now.hiddenFrom(audience)];
    for (const [coordinate, [part, , owners]] of now.parts) {
      // A type that is hidden is one change, not one for each of its fields.
      if (!isHidden.has(part) || owners.some((owner) => isHidden.has(owner))) continue;
      const was = old.parts.get(coordinate);
      if (!was || [was[0], ...was[2]].some((earlier) => wasHidden.has(earlier))) continue;
      losers.set(coordinate, [...(losers.get(coordinate) ?? []), describeAudience(audience)]);
    }
  }

  const changes: Change[] = [];
  eachElement(after, (node, coordinate) => {
    const who = losers.get(coordinate);
    if (!who) return;
    const message = `${coordinate} is now hidden from ${new Intl.ListFormat('en').format(who)}.`;
    changes.push({ level: 'breaking', coordinate, message, place: placeOfNode(node) });
  });
  return changes;
}

interface View {
  readonly parts: ReadonlyMap<string, Located>;
  hiddenFrom(audience: string | undefined): ReadonlySet<object>;
}

function viewOf(declarations: readonly Declaration[]): View {
  // A side may lack what plugins add. The checks repair that, and what they say of it is no change.
  const schema = buildSchema(checkDeclarations(declarations, createCheckContext(declarations, new Report())));
  return {
    parts: new Map(allParts(schema).map((located) => [located[1], located])),
    hiddenFrom: (audience) => hiddenFrom(audience, schema),
  };
}
