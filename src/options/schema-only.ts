// On the global object, since a config may have imported another copy of graphfold than the command's.
const SCHEMA_ONLY = Symbol.for('graphfold.schemaOnly');

export function markSchemaOnly(): void {
  Reflect.set(globalThis, SCHEMA_ONLY, true);
}

/** True under `types`, `print`, `diff` and `persist`, which serve nothing and so need no secret or connection. */
export function isSchemaOnly(): boolean {
  return SCHEMA_ONLY in globalThis;
}
