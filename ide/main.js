import { createGraphiQLFetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { getOperationAST } from 'graphql';
import { createClient } from 'graphql-sse';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import './main.css';

const url = `${location.origin}${location.pathname}`;
const overPost = createGraphiQLFetcher({ url });

/** Subscriptions go over SSE, which the endpoint has with no further set-up. */
function fetcher(params, options) {
  const operation = options?.documentAST && getOperationAST(options.documentAST, params.operationName);
  if (operation?.operation !== 'subscription') return overPost(params, options);
  return createClient({ url, headers: options.headers, retryAttempts: 0 }).iterate(params);
}

// A link may fill the editor in, but only the visitor runs it.
const query = new URLSearchParams(location.search).get('query') ?? undefined;
const defaultQuery = '# Press Ctrl-Space for suggestions, and Ctrl-Enter to run.\n{\n  __typename\n}\n';

createRoot(document.getElementById('root')).render(
  createElement(GraphiQL, {
    fetcher,
    query,
    defaultQuery,
    inputValueDeprecation: true,
    schemaDescription: true,
  }),
);
