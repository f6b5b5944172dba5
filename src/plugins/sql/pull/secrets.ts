// A guess by name. It errs towards hiding, since a comment is easier to undo than a leak.
import { hasColumn, type Column, type ColumnKind, type Table } from '../database/catalog.js';
import { singular } from './inflect.js';
import { wordsOf } from './words.js';

const HARMLESS_KINDS: readonly ColumnKind[] = ['boolean', 'date', 'time', 'timestamp', 'enum'];

/** Anywhere in the name, whose words may have been run together. */
const PARTS =
  /passw(or)?d|passphrase|passcode|passhash|secret(?!ar)|token(?!i[sz])|credential|encrypted|hashed|(api|access|private|priv|session|signing|encryption|auth|activation|license|licence|recovery|master)key|key(hash|digest)|(recovery|backup|reset|verification|confirmation|security|auth|access)code|cardnum|creditcard$|socialsecurity|nationalid|connectionstring/;
const WORDS = /\b(pass|pwd|pw|salt|digest|ssn|cvv|cvc|otp|totp|pin|jwt|dsn)\b/;
/** Said about a secret, and not one itself. */
const ABOUT = /\b(at|count|attempts|length|type|expires|expiry|expiration|enabled|required)$/;
/** In a table that is named for secrets. */
const HOLDERS = /^(key|value|hash|code|data)$/;

export function isSecret(column: Column, table: Table, seen = new Set<Column>()): boolean {
  if (seen.has(column)) return false;
  seen.add(column);
  const keys = table.foreignKeys.filter(({ columns }) => hasColumn(columns, column));
  if (keys.length === 0) return looksSecret(column, table);
  // It holds what it points at, whatever it is called.
  return keys.some(({ columns, references, target }) =>
    isSecret(references[columns.indexOf(column)]!, target, seen),
  );
}

function looksSecret({ name, kind }: Column, table: Table): boolean {
  const words = wordsOf(name).join(' ');
  if (HARMLESS_KINDS.includes(kind) || ABOUT.test(words)) return false;
  const isNumber = kind === 'integer' || kind === 'float' || kind === 'decimal';
  if (isNumber && /\btokens\b|id$/.test(words) && !/national|ssn/.test(words)) return false;
  if (isTelling(words)) return true;
  if (isNumber) return false;
  const owner = singular(['', ...wordsOf(table.name)]).join(' ');
  // Whoever knows a session's id is signed in.
  if (
    owner.endsWith('session') &&
    kind !== 'uuid' &&
    /^(id|sid|sess|key|data|session ?(id|data))$/.test(words)
  )
    return true;
  return HOLDERS.test(words) && isTelling(owner);
}

function isTelling(words: string): boolean {
  return WORDS.test(words) || PARTS.test(words.replaceAll(' ', ''));
}
