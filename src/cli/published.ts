import type { Plugin } from '../hooks/plugin.js';
import type { CheckedDocument } from '../sdl/build.js';
import { treeOf } from '../sdl/syntax-tree.js';

/** The document as plugins want it to be shown to other tools. */
export function asPublished(document: CheckedDocument, plugins: readonly Plugin[] = []): CheckedDocument {
  const { ast } = plugins.reduce(
    (tree, plugin) => plugin.printSchema?.(tree) ?? tree,
    treeOf(document.definitions),
  );
  return ast as CheckedDocument;
}
