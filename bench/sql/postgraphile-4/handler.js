// In a package of its own, since it needs graphql 15.
import { postgraphile } from 'postgraphile';
import ConnectionFilterPlugin from 'postgraphile-plugin-connection-filter';

export function handlerFor(pool) {
  return postgraphile(pool, 'public', {
    appendPlugins: [ConnectionFilterPlugin],
    disableQueryLog: true,
    graphiql: false,
    legacyRelations: 'omit',
  });
}
