export interface MediaType {
  /** `type/subtype`, in lower case. */
  readonly name: string;
  readonly parameters: ReadonlyMap<string, string>;
}

export function parseMediaType(text: string): MediaType {
  const [name = '', ...pairs] = text.toLowerCase().split(';');
  const parameters = pairs.map((pair) => {
    const [key = '', value = ''] = pair.split('=');
    return [key.trim(), value.trim().replace(/^"(.*)"$/, '$1')] as const;
  });
  return { name: name.trim(), parameters: new Map(parameters) };
}
