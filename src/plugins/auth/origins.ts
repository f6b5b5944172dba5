import type { ASTNode } from 'graphql';
import { getOrCreate } from '../../plugin.js';

type Node = ASTNode | null | undefined;

/** What was noted of a type or field before a transform, which may have kept only its name or only its node. */
export class Origins<T> {
  readonly #byCoordinate = new Map<string, { readonly place: unknown; readonly notes: readonly T[] }>();
  readonly #byPlace = new Map<unknown, T[]>();

  note(coordinate: string, node: Node, notes: readonly T[]): void {
    const place = placeOf(node);
    this.#byCoordinate.set(coordinate, { place, notes });
    if (place && notes.length > 0) getOrCreate(this.#byPlace, place, (): T[] => []).push(...notes);
  }

  of(coordinate: string, node: Node): readonly T[] {
    const place = placeOf(node);
    const named = this.#byCoordinate.get(coordinate);
    // A plugin may have given one node to several types.
    if (named && named.place === place) return named.notes;
    return [...(named?.notes ?? []), ...(this.#byPlace.get(place) ?? [])];
  }
}

/** Renaming copies a node, but keeps its `loc`. */
function placeOf(node: Node): unknown {
  return node?.loc ?? node;
}
