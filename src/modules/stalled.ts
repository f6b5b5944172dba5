import { displayPath } from '../diagnostics/places.js';
import { entryFile, modulesBehind, modulesOfApp } from './import-graph.js';
import { sourceOf } from './kinds.js';

const PATIENCE_MS = 3000;
const STARTS_GRAPHFOLD = /\bawait\s+(graphfold|loadSchema)\s*\(/;
const CURE = 'Move what both need to a module of its own.';

/**
 * A module that imports the app waits for the app's top-level await, which waits for that module. Node
 * would exit without a word or, if a socket or timer is open, wait for good.
 */
export async function unlessStalled<T>(path: string, loading: Promise<T>): Promise<T> {
  const timer = setTimeout(() => {
    const circle = circleFrom(path);
    if (circle) console.warn('%s', `warning: ${displayPath(path)} is still loading: ${circle}`);
  }, PATIENCE_MS).unref();
  let giveUp!: () => void;
  const stalled = new Promise<never>((_resolve, reject) => {
    giveUp = () => reject(new Error(circleFrom(path) ?? 'it waits for a promise that nothing can settle.'));
  });
  process.once('beforeExit', giveUp);
  try {
    return await Promise.race([loading, stalled]);
  } finally {
    clearTimeout(timer);
    process.off('beforeExit', giveUp);
  }
}

function circleFrom(path: string): string | undefined {
  const importers = modulesBehind([path], ({ how }) => how === 'static');
  const ofApp = modulesOfApp();
  const isWaiting = (file: string): boolean =>
    file === entryFile() || (ofApp.has(file) && STARTS_GRAPHFOLD.test(sourceOf(file)));
  const app = [...importers.keys()].find(isWaiting);
  if (app === undefined) return undefined;
  if (app === path) return 'it is the app, which is waiting for it. Leave it out of "resolvers".';
  const between: string[] = [];
  for (let file = importers.get(app); file && file !== path; file = importers.get(file))
    between.unshift(displayPath(file));
  const route = between.length > 0 ? `, through ${between.join(' and ')},` : '';
  return `it imports${route} ${displayPath(app)}, which is waiting for graphfold to load it. ${CURE}`;
}
