const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;
const WITH_PLACES = /^(?:-?[1-9]\d*|0)\.\d+$/;
const LONGEST = 2000;

/** With no exponent, and no zeros but those that `scale` asks for. Undefined if it is no number. */
export function plainDecimal(value: unknown, scale = 0): string | undefined {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  const text = String(value);
  if (text.length <= LONGEST && text.at(-1 - scale) === '.' && WITH_PLACES.test(text)) return text;
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    (text.length <= LONGEST && NUMBER.exec(text)) || [];
  if (whole === '' && fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point)).replace(/0+$/, '');
  const isNegative = sign === '-' && (before !== '0' || after !== '');
  const places = after.padEnd(scale, '0');
  return `${isNegative ? '-' : ''}${before}${places && `.${places}`}`;
}

export function significantDigits(plain: string): number {
  return plain.replace(/\D/g, '').replace(/^0+|0+$/g, '').length;
}

export function placesOf(plain: string): number {
  return plain.split('.')[1]?.length ?? 0;
}
