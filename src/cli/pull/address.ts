// The database's URL as the user gave it. No message quotes it, since it may hold a password.
import { statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { EXIT, Problem } from '../exit.js';

export const URL_VARIABLE = 'DATABASE_URL';

export interface Address {
  readonly url: string;
  /** The config must take it from the environment. */
  readonly isPrivate: boolean;
}

export function addressOf(given: string | undefined): Address {
  const text = given ?? process.env[URL_VARIABLE];
  if (!text) throw new Problem(`Give the database's URL or file, or set ${URL_VARIABLE}.`, EXIT.usage);
  if (/^postgres(ql)?:\/\//.test(text))
    return { url: text, isPrivate: hasPassword(text) || given === undefined };
  if (/^file:./.test(text)) return { url: text, isPrivate: given === undefined };
  const isFile = statSync(text, { throwIfNoEntry: false })?.isFile();
  if (given === undefined || (!isFile && /^\w{2,}:|[@=]/.test(text)))
    throw new Problem(
      given === undefined
        ? `${URL_VARIABLE} must start with postgres:// or file:.`
        : 'The database must be a postgres:// URL, a file: URL or the path of a SQLite file.',
      EXIT.usage,
    );
  return {
    url: `file:${(text.startsWith('//') ? resolve(text) : text).replaceAll(sep, '/')}`,
    isPrivate: false,
  };
}

function hasPassword(url: string): boolean {
  const [, authority = '', path = '', query = ''] = /^\w+:\/\/([^/?#]*)([^?]*)(.*)$/s.exec(url)!;
  // The driver would take the start of the password for a host and port, and its error would show them.
  const isCutShort = authority.includes(':') && !authority.includes('@') && /^[^=]*@/.test(path + query);
  if (isCutShort)
    throw new Problem('In a URL, a password must have %2F for /, %3F for ? and %23 for #.', EXIT.usage);
  return (
    /:.+@/s.test(authority) || [...new URLSearchParams(query).keys()].some((key) => /password/i.test(key))
  );
}
