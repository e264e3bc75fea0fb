import { fastifySwagger } from '@fastify/swagger';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import type { App, Served } from './app.ts';
import { BODY_TYPES } from './bodies.ts';
import { errorSchema } from './errors.ts';

/** Every named schema comes in a second form, for input, to which nothing refers. */
function withoutInputForms(
  document: Parameters<typeof jsonSchemaTransformObject>[0],
): ReturnType<typeof jsonSchemaTransformObject> {
  const whole = jsonSchemaTransformObject(document);
  const schemas = ('components' in whole && whole.components?.schemas) || {};
  for (const name of Object.keys(schemas)) if (name.endsWith('Input')) delete schemas[name];
  return whole;
}

/** Describes the routes that are added after it, from the schemas that check their requests and responses. */
export async function describeRoutes(app: App): Promise<void> {
  app.addHook('onRoute', (route) => {
    const { body, response } = route.schema ?? {};
    route.schema = {
      ...route.schema,
      ...(body !== undefined && { consumes: BODY_TYPES }),
      ...(!route.schema?.hide && { response: { ...(response as object), default: errorSchema } }),
    };
  });
  await app.register(fastifySwagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'hpce', version: '1' },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
    transform: jsonSchemaTransform,
    transformObject: withoutInputForms,
  });
}

export function documentRoute(app: App, served: Served): void {
  app.get('/openapi.json', { schema: { hide: true, security: [] } }, (_request, reply) => {
    const security = served.access.needsToken ? [{ token: [] }] : [];
    return reply.type('application/json').send(JSON.stringify({ ...app.swagger(), security }));
  });
}
