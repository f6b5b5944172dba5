import type { Exports } from '../../modules/loader.js';
import { isDocument } from '../../sdl/parse.js';
import { toList } from '../../values/collections.js';
import { isRecord } from '../../values/guards.js';
import type { Contribution } from './sources.js';
import type { Origin } from './origin.js';

const PARTS = ['resolvers', 'typeDefs', 'middleware', 'directives'];
const STARTS_AS_SDL =
  /^(?:\s|#.*|"""[^]*?"""|"[^"\n]*")*(?:extend\s+)?(?:schema\s*[{@]|directive\s*@|(?:type|interface|union|enum|input|scalar)\s+\w)/;

/** What a module that the `resolvers` option names gives. */
export function readResolverModule(namespace: Exports, origin: Origin): Contribution {
  const { default: main, resolvers, typeDefs, middleware, directives, ...others } = unwrap(namespace);
  // Node repeats the keys of a CommonJS export as named exports.
  const isRepeat = (name: string): boolean => isRecord(main) && main[name] === others[name];
  const loose = Object.entries(others).filter(
    ([name]) => !isRepeat(name) && !/^(__esModule|module\.exports)$/.test(name),
  );
  const maps = [...new Set([main, resolvers].flatMap((value) => toList(value)))];
  // Where schema and resolvers share a folder, the default export may be SDL.
  const sdl = maps.filter(isSdl);
  return {
    origin,
    maps: maps.filter((map) => !isSdl(map)),
    looseExports: Object.fromEntries(loose),
    typeDefs: sdl.length > 0 ? [...toList(typeDefs), ...sdl] : typeDefs,
    middleware,
    directives,
  };
}

/** Whatever a module that the `schema` option names exports as SDL, under any name. */
export function sdlOf(namespace: Exports): unknown[] {
  const { default: main, typeDefs, ...others } = unwrap(namespace);
  const members = isRecord(main) && !isDocument(main) ? Object.values(main) : [main];
  return [...toList(typeDefs), ...[...members, ...Object.values(others)].flat(Infinity).filter(isSdl)];
}

export function resolversExportOf(namespace: Exports): unknown {
  return unwrap(namespace).resolvers;
}

export function isSdl(value: unknown): boolean {
  return typeof value === 'string' ? STARTS_AS_SDL.test(value) : isDocument(value);
}

/** A CommonJS module arrives as one default export, which may hold what ES modules export by name. */
function unwrap(namespace: Exports): Exports {
  const { default: main, ...named } = namespace;
  const holdsExports = isRecord(main) && (main.__esModule === true || PARTS.some((part) => part in main));
  return holdsExports ? { ...named, ...main } : namespace;
}
