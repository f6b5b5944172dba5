import { buildSchema, parse, validate } from 'graphql';
import { validateBySpecifiedRules } from './validate.js';

const SDL = `
  input In { a: Int! }  interface Named { name: String }  type Pet implements Named { name: String, age: Int }
  type Query { pet(id: ID!, in: In): Pet } type Subscription { a: Int, b: Int }`;

const DOCUMENTS = [
  'query Q($id: ID!) { pet(id: $id, in: { a: 1 }) { ...F } } fragment F on Named { name @skip(if: false) }',
  '{ pet(idd: 1, in: { a: "x", a: 2 }) { nam age { a } } pet }',
  'query Q($a: Pet, $a: Nope, $b: Int) { pet(id: $b, id: $c) { name: age name ...G ... on Query { a } } } query Q { a } { a }',
  'subscription { a b @nope @skip(if: true) @skip } fragment F on Int { ...F } fragment F on Pet { name } type T { a: Int }',
  '{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }',
];

/** Whether the validation walker finds what graphql's own `validate` finds, in documents that break most rules. */
export function walkerAgreesWithGraphQL(): boolean {
  try {
    const schema = buildSchema(SDL);
    return DOCUMENTS.every((text) =>
      [true, false].every((hideSuggestions) => {
        const document = parse(text);
        const own = validateBySpecifiedRules(schema, text, document, hideSuggestions);
        return (
          JSON.stringify(own) === JSON.stringify(validate(schema, document, undefined, { hideSuggestions }))
        );
      }),
    );
  } catch {
    return false;
  }
}
