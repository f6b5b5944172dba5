import { createGraphiQLFetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { getOperationAST } from 'graphql';
import { createClient } from 'graphql-sse';
import { createElement, useCallback, useEffect, useRef, useState } from 'react';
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

const POLL_MS = 1000;
const TYPING_MS = 600;
const fetchState = async () => (await fetch('?ide=state.json')).json();

function Ide({ first }) {
  const [run, setRun] = useState(first.run);
  const [headers, setHeaders] = useState();
  const typing = useRef();

  useEffect(() => {
    // While the server restarts there is no answer.
    const check = () => {
      if (document.hidden) return;
      fetchState().then(
        (state) => state.run && setRun(state.run),
        () => {},
      );
    };
    const timer = first.isDev ? setInterval(check, POLL_MS) : undefined;
    addEventListener('focus', check);
    return () => {
      clearInterval(timer);
      removeEventListener('focus', check);
    };
  }, [first]);

  // GraphiQL fetches the schema whenever it is given another fetcher, and headers may pick another audience.
  const current = useCallback(
    (params, options) => fetcher(params, { headers: firstHeaders(headers, params), ...options }),
    [run, headers],
  );
  const onEditHeaders = (text) => {
    clearTimeout(typing.current);
    typing.current = setTimeout(() => parseHeaders(text) && setHeaders(text), TYPING_MS);
  };

  return createElement(GraphiQL, {
    fetcher: current,
    query,
    defaultQuery,
    onEditHeaders,
    // Elsewhere a real token would be left in the browser's storage.
    shouldPersistHeaders: first.isDev || undefined,
    inputValueDeprecation: true,
    schemaDescription: true,
  });
}

/** GraphiQL first asks for the schema before its editor has the headers that were kept. */
function firstHeaders(edited, { operationName }) {
  const isFirst = edited === undefined && operationName === 'IntrospectionQuery';
  return isFirst ? parseHeaders(localStorage.getItem('graphiql:headers')) : undefined;
}

function parseHeaders(text) {
  try {
    return JSON.parse(text || '{}');
  } catch {
    return undefined;
  }
}

void fetchState()
  .catch(() => ({}))
  .then((first) => createRoot(document.getElementById('root')).render(createElement(Ide, { first })));
