import {
  BOOLEAN,
  checkShapes,
  COUNT,
  either,
  FUNCTION,
  group,
  listOf,
  OBJECT,
  oneOrMany,
  shape,
  STRING,
  type Shapes,
} from './shapes.js';

/** What an option may be. `that` takes the words that complete "must be ...", and a test. */
export const shapes = Object.freeze({
  boolean: BOOLEAN,
  string: STRING,
  function: FUNCTION,
  object: OBJECT,
  count: COUNT,
  that: shape,
  either,
  listOf,
  oneOrMany,
  group,
});

/** Throws a `SchemaError` that names every option that is unknown or has the wrong kind of value. */
export function checkPluginOptions(pluginName: string, options: unknown, expected: Shapes): void {
  checkShapes(options, expected, `${pluginName}.`);
}
