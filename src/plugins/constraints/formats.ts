// Each test takes time linear in the length of the text, or gives up at a fixed length.
import { isIPv4, isIPv6 } from 'node:net';

export interface Format {
  /** Completes "must be ...". */
  readonly noun: string;
  readonly test: (text: string) => boolean;
}

const LABEL = /^(?!-)[\p{L}\p{M}\p{N}-]{1,63}(?<!-)$/u;
const MAILBOX_WORD = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+$/u;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;
const TIME = /^([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d{1,30})?(z|[-+]([01]\d|2[0-3]):[0-5]\d)$/i;
/** What a URL parser would drop or escape, so that the resolver would get other text than was checked. */
const NOT_IN_URI = /[\s\p{Cc}<>"\\]|%(?![\da-f]{2})/iu;
/** A parser takes quadratic time for a long host name that is not ASCII. */
const LONG_AUTHORITY = /^[^:]*:\/*[^/?#]{1000}/;

export const FORMATS: ReadonlyMap<string, Format> = new Map<string, Format>([
  ['byte', { noun: 'Base64 text', test: isBase64 }],
  ['date', { noun: 'a date such as 2024-12-31', test: isDate }],
  ['date-time', { noun: 'a date and time such as 2024-12-31T23:59:00Z', test: isDateTime }],
  ['email', { noun: 'an email address', test: isEmail }],
  ['hostname', { noun: 'a host name', test: isHostname }],
  ['ipv4', { noun: 'an IPv4 address', test: isIPv4 }],
  ['ipv6', { noun: 'an IPv6 address', test: (text) => text.length <= 100 && isIPv6(text) }],
  ['time', { noun: 'a time such as 23:59:00Z', test: (text) => TIME.test(text) }],
  [
    'uri',
    { noun: 'an http, https or ftp address', test: (text) => isAddress(text, /^(https?|ftp):\/\/[^/]/i) },
  ],
  ['url', { noun: 'an http or https address', test: (text) => isAddress(text, /^https?:\/\/[^/]/i) }],
  ['uuid', { noun: 'a UUID', test: (text) => UUID.test(text) }],
]);

function isBase64(text: string): boolean {
  const padding = text.endsWith('==') ? 2 : Number(text.endsWith('='));
  return text.length % 4 === 0 && !/[^A-Za-z\d+/]/.test(text.slice(0, text.length - padding));
}

function isDate(text: string): boolean {
  const [, year, month, day] = DATE.exec(text) ?? [];
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  return date.getUTCMonth() === Number(month) - 1;
}

function isDateTime(text: string): boolean {
  return /^.{10}[t ]/i.test(text) && isDate(text.slice(0, 10)) && TIME.test(text.slice(11));
}

function isHostname(text: string): boolean {
  return text.length <= 253 && text.split('.').every((label) => LABEL.test(label));
}

function isEmail(text: string): boolean {
  const at = text.indexOf('@');
  if (at === -1 || at > 64 || text.length > 254) return false;
  const [words, host] = [text.slice(0, at).split('.'), text.slice(at + 1)];
  return words.every((word) => MAILBOX_WORD.test(word)) && isHostname(host) && /\.\p{L}[^.]+$/u.test(host);
}

function isAddress(text: string, start: RegExp): boolean {
  if (!start.test(text) || NOT_IN_URI.test(text) || LONG_AUTHORITY.test(text)) return false;
  try {
    // Not `URL.canParse`, which on Node 20 misreads Latin-1 text once it is optimised.
    return new URL(text).hostname !== '';
  } catch {
    return false;
  }
}
