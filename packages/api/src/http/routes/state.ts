import { LSP_STATES } from '@hpce/control';
import { z } from 'zod';
import { inField } from '../../field-error.ts';
import type { Json } from '../../json.ts';
import { STANDBY } from '../admission.ts';
import type { App, Served } from '../app.ts';
import { pageOf, pageQuery, pageSchema } from '../paging.ts';
import { unreadiness } from '../readiness.ts';
import { domainSchema, domainViewJson, lspJson, lspSchema, sessionJson, sessionSchema } from '../views.ts';

const healthSchema = z
  .object({ role: z.enum(['parent', 'child', 'lab']), ready: z.boolean(), error: z.string().optional() })
  .meta({ id: 'Health', description: 'The status is 503 unless it is ready.' });

export type HealthJson = Json<typeof healthSchema>;

const lspQuery = pageQuery.extend({
  head: z.string().optional().describe('The router that reports it.'),
  name: z.string().optional(),
  state: z.enum(LSP_STATES).optional(),
});

export function stateRoutes(app: App, served: Served): void {
  const { pce } = served;
  app.get(
    '/health',
    {
      config: { isProbe: true },
      schema: {
        operationId: 'getHealth',
        summary: 'Whether the PCE is ready',
        security: [],
        response: { 200: healthSchema, 503: healthSchema },
      },
    },
    async (_request, reply) => {
      const ready = !unreadiness(served);
      return reply
        .code(ready ? 200 : 503)
        .send({ role: served.role, ready, error: pce.isStandby ? STANDBY : undefined });
    },
  );

  app.get(
    '/sessions',
    {
      schema: {
        operationId: 'listSessions',
        summary: 'List PCEP sessions',
        querystring: pageQuery,
        response: { 200: pageSchema(sessionSchema) },
      },
    },
    ({ query }) => pageOf(pce.sessions(), query, sessionJson),
  );

  app.get(
    '/lsps',
    {
      schema: {
        operationId: 'listLsps',
        summary: 'List the LSPs that routers report',
        querystring: lspQuery,
        response: { 200: pageSchema(lspSchema) },
      },
    },
    ({ query: { head: written, name, state, ...page } }) => {
      const head = written === undefined ? undefined : inField(['head'], () => served.names.idOf(written));
      const wanted = pce
        .lsps()
        .filter(
          (lsp) =>
            lsp.head === (head ?? lsp.head) && lsp.name === (name ?? lsp.name) && lsp.state === (state ?? lsp.state),
        );
      return pageOf(wanted, page, lspJson);
    },
  );

  app.get(
    '/domains',
    {
      schema: {
        operationId: 'listDomains',
        summary: 'List the domains that this PCE knows',
        querystring: pageQuery,
        response: { 200: pageSchema(domainSchema) },
      },
    },
    ({ query }) => pageOf(pce.domains(), query, domainViewJson),
  );
}
