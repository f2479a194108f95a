import type { Routes } from '../../http/types.js';
import { clientRoutes } from './definitions.js';
import { grantRoutes } from './grants.js';
import { guardAdminScope } from './guard.js';
import { keyRoutes } from './keys.js';
import { providerRoutes } from './providers.js';
import { recordRoutes } from './records.js';
import { siteRoutes } from './sites.js';
import { userRoutes } from './users.js';
import { workloadRoutes } from './workloads.js';

export const adminRoutes: Routes = (app, service, throttle) => {
  app.register(
    async (admin) => {
      guardAdminScope(admin, service, throttle);
      for (const routes of [
        providerRoutes,
        userRoutes,
        recordRoutes,
        keyRoutes,
        workloadRoutes,
        clientRoutes,
        grantRoutes,
        siteRoutes,
      ])
        routes(admin, service, throttle);
    },
    { prefix: '/admin' },
  );
};
