// English singulars and plurals of a name's last word. A word that no rule knows stays as it is.
import type { Words } from './words.js';

const UNCOUNTED =
  /^(.*data|media|news|series|species|sheep|deer|fish|staff|info|information|equipment|feedback|software|sms|dns|gps|cms|.*(istics|ytics)|.*\d|.)$/;

const IRREGULAR = new Map(
  Object.entries({
    person: 'people',
    child: 'children',
    man: 'men',
    woman: 'women',
    mouse: 'mice',
    criterion: 'criteria',
    matrix: 'matrices',
    vertex: 'vertices',
    quiz: 'quizzes',
    life: 'lives',
    knife: 'knives',
    shelf: 'shelves',
    half: 'halves',
    wolf: 'wolves',
  }),
);

type Rules = readonly (readonly [RegExp, string])[];

const TO_SINGULAR: Rules = [
  [
    /(movie|cookie|calorie|zombie|selfie|^tie|^pie|cache|niche|menu|sku|cpu|gpu|api|kpi|uri|emoji|wiki|taxi)s$/,
    '$1',
  ],
  [/(status|^bus|campus|virus|bonus|census|alias|canvas|atlas|^gas|^lens)(es)?$/, '$1'],
  [/(analy|diagno|synop|the|cri)ses$/, '$1sis'],
  [/(ss|sh|ch|x|zz|hero|potato|tomato)es$/, '$1'],
  [/(..)ies$/, '$1y'],
  [/(.[^sui])s$/, '$1'],
];

const TO_PLURAL: Rules = [
  [/sis$/, 'ses'],
  [/(s|sh|ch|x|z|hero|potato|tomato)$/, '$1es'],
  [/([^aeiou])y$/, '$1ies'],
  [/$/, 's'],
];

export function singular(words: Words): Words {
  return withLast(words, TO_SINGULAR, (word) => [...IRREGULAR].find(([, many]) => many === word)?.[0]);
}

export function plural(words: Words): Words {
  const isPlural = singular(words).at(-1) !== words.at(-1);
  return isPlural ? words : withLast(words, TO_PLURAL, (word) => IRREGULAR.get(word));
}

function withLast(words: Words, rules: Rules, irregular: (word: string) => string | undefined): Words {
  const last = words.at(-1)!;
  const rule = UNCOUNTED.test(last) ? undefined : rules.find(([pattern]) => pattern.test(last));
  return words.with(-1, irregular(last) ?? (rule ? last.replace(...rule) : last));
}
