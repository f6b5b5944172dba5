import { ENV_FILES } from '../env-files.js';
import { diagnosticsOf } from '../exit.js';
import { printDiagnostics } from '../output.js';

/** Reads the env files again. False, after saying why, if one cannot be read. */
export function refreshEnvironment(): boolean {
  try {
    ENV_FILES.refresh();
    return true;
  } catch (error) {
    printDiagnostics(diagnosticsOf(error));
    return false;
  }
}
