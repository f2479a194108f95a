import type { Routes } from '../../http/types.js';
import { explainSite, siteQuestion } from '../../manage/explain-site.js';
import { definitionRoutes } from './definitions.js';

export const siteRoutes: Routes = (app, service) => {
  definitionRoutes(app, service, service.sites);

  const schema = { summary: 'Show whether a request to a site would pass, and which rule decides', body: siteQuestion };
  app.post('/sites/explain', { schema }, (request) => explainSite(service, request.body));
};
