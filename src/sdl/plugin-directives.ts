const FEDERATION =
  `key link requires provides external extends shareable override inaccessible interfaceObject
  composeDirective authenticated requiresScopes`.split(/\s+/);

const SQL = 'table column find list relation filter order equals insert update delete'.split(' ');

/** The built-in plugin that declares and enforces each directive, and its import path. */
const SUPPLIERS = new Map<string, readonly [plugin: string, path: string]>([
  ['@auth', ['auth', 'auth']],
  ['@cacheControl', ['cache', 'cache']],
  ['@constraint', ['constraints', 'constraints']],
  ['@rateLimit', ['rateLimit', 'rate-limit']],
  ...SQL.map((name) => [`@${name}`, ['sql', 'sql']] as const),
  ...FEDERATION.map((name) => [`@${name}`, ['subgraph', 'federation']] as const),
]);

/** Declaring such a directive by hand would silence the error and leave it without effect. */
export function pluginAdviceFor(directive: string): string | undefined {
  const [plugin, path] = SUPPLIERS.get(directive) ?? [];
  if (plugin === undefined) return undefined;
  const remedy = `add ${plugin}() from "graphfold/${path}" to "plugins", or pass { config: true } if your config has it`;
  return plugin === 'subgraph'
    ? `It belongs to federation: ${remedy}. With that plugin, import it in @link.`
    : `It comes from a plugin: ${remedy}.`;
}
