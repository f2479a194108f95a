import { z } from 'zod';
import { identifier } from '../../base/values.js';
import { pageQuery, idParams as params } from '../../http/schemas.js';
import type { Routes } from '../../http/types.js';
import { pageOfWorkloads } from '../../manage/records.js';
import { deleteWorkload, requireWorkload, saveWorkload, workloadSchema } from '../../manage/workloads.js';
import { adminOf } from './guard.js';

export const workloadRoutes: Routes = (app, service) => {
  app.get('/workloads', { schema: { summary: 'List workload rules', querystring: pageQuery } }, (request) =>
    pageOfWorkloads(service, request.query),
  );

  app.get('/workloads/:id', { schema: { summary: 'Read a workload rule', params } }, (request) =>
    requireWorkload(service, request.params.id),
  );

  app.put(
    '/workloads/:id',
    {
      schema: { summary: 'Add or replace a workload rule', params: z.object({ id: identifier }), body: workloadSchema },
    },
    (request) => saveWorkload(service, request.params.id, request.body, adminOf(request).actor),
  );

  app.delete(
    '/workloads/:id',
    { schema: { summary: 'Delete a workload rule and revoke its tokens', params } },
    async (request, reply) => {
      await deleteWorkload(service, request.params.id, adminOf(request).actor);
      return reply.code(204).send();
    },
  );
};
