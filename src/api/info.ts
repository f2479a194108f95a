import { z } from 'zod';
import type { Routes } from '../http/types.js';
import { loginUrl } from '../manage/provider-views.js';
import { LISTED } from '../providers/registry.js';

const info = z.object({
  provider: z.string().nullable(),
  login_url: z.string(),
  configured: z.boolean(),
  providers: z.array(z.object({ id: z.string(), label: z.string(), login_url: z.string() })),
});

export const infoRoutes: Routes = (app, service) => {
  app.get(
    '/info',
    {
      config: { cors: true },
      schema: { tags: ['Login'], summary: 'List the providers and their login URLs', response: { 200: info } },
    },
    async () => {
      const all = await service.providers.summaries();
      const shown = all.filter(({ listed }) => listed === LISTED.shown);
      return {
        provider: shown[0]?.id ?? null,
        login_url: `${service.config.publicUrl}/login`,
        configured: all.some(({ listed }) => listed !== LISTED.off),
        providers: shown.map(({ id, label }) => ({ id, label, login_url: loginUrl(service, id) })),
      };
    },
  );
};
