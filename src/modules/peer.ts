import { schemaError } from '../diagnostics/schema-error.js';
import { codeOf, messageOf } from '../values/describe.js';

/** Imports a package that users install themselves. If they have not, the error gives the command. */
export async function importPeer<T>(user: string, name: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND' || !messageOf(error).includes(`'${name}'`)) throw error;
    throw schemaError(
      `${user} needs the package ${name}, which is not installed.`,
      `Run: npm install ${name}`,
    );
  }
}
