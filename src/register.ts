// For `node --import graphfold/register`: the app's own files then load as resolver modules do.
import { installHooks } from './modules/hooks/install.js';

installHooks();
