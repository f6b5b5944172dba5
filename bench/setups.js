// What apps add to a server, and the same job done in Mercurius.
import { print } from 'graphql';

const HINT = '@cacheControl(maxAge: 3600)';
const SECRET = 'a-secret-for-the-benchmark-and-nothing-else';

async function startTracing() {
  const { BatchSpanProcessor, NodeTracerProvider } = await import('@opentelemetry/sdk-trace-node');
  const discard = { export: (_spans, done) => done({ code: 0 }), shutdown: async () => {} };
  new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(discard)] }).register();
  return import('@opentelemetry/api');
}

const withPlugin = (plugin) => ({ plugins: [plugin] });

export const SETUPS = {
  context: {
    requests: 'small',
    graphfold: () => ({ context: () => ({}) }),
    mercurius: () => ({ context: () => ({}) }),
  },
  observer: {
    requests: 'small|list',
    graphfold: () => withPlugin({ name: 'observer', onOperation: () => ({ end() {} }) }),
    mercurius: () => ({ onReady: (graphql) => graphql.addHook('onResolution', async () => {}) }),
  },
  jwt: {
    requests: 'small|list',
    async headers() {
      const { SignJWT } = await import('jose');
      const token = new SignJWT({ sub: 'ada' }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('1h');
      return { authorization: `Bearer ${await token.sign(Buffer.from(SECRET))}` };
    },
    async graphfold() {
      const { auth } = await import('../dist/plugins/auth/index.js');
      return withPlugin(auth({ jwt: { secret: SECRET, algorithms: ['HS256'] } }));
    },
    async mercurius(app) {
      await app.register((await import('@fastify/jwt')).default, { secret: SECRET });
      return { context: async (request) => ({ user: await request.jwtVerify() }) };
    },
  },
  telemetry: {
    requests: 'small|list',
    async graphfold() {
      await startTracing();
      return withPlugin((await import('../dist/plugins/telemetry/index.js')).telemetry());
    },
    // One active span and one measurement for each operation.
    async mercurius(app) {
      const { context, metrics, trace } = await startTracing();
      const [tracer, durations] = [
        trace.getTracer('bench'),
        metrics.getMeter('bench').createHistogram('duration'),
      ];
      const attributes = { 'graphql.operation.type': 'query' };
      app.addHook('preHandler', (request, _reply, done) => {
        request.span = tracer.startSpan('query', { attributes });
        context.with(trace.setSpan(context.active(), request.span), done);
      });
      const end = async (_result, { reply }) => {
        reply.request.span.end();
        durations.record(reply.elapsedTime / 1000, attributes);
      };
      return { onReady: (graphql) => graphql.addHook('onResolution', end) };
    },
  },
  // Every request is a hit, so the rival is the least that Express can do.
  cache: {
    requests: 'small|list',
    rivals: '^Express',
    async graphfold() {
      const { cache } = await import('../dist/plugins/cache/index.js');
      const hint = ({ kind, name, fields }) => {
        if (name.value !== 'Query')
          return kind === 'ObjectTypeDefinition' ? `extend type ${name.value} ${HINT}` : '';
        return `extend type Query { ${fields.map((field) => `${print(field)} ${HINT}`).join('\n')} }`;
      };
      const editSchema = (tree) => tree.append(tree.ast.definitions.map(hint).join('\n'));
      return { plugins: [{ name: 'hints', editSchema }, cache()] };
    },
  },
  compression: {
    requests: 'small|list',
    headers: () => ({ 'accept-encoding': 'gzip' }),
    graphfold: async () => ({ before: [(await import('compression')).default()] }),
    async mercurius(app) {
      await app.register((await import('@fastify/compress')).default);
    },
  },
};
