// What the admin API and the console share of the audit log.
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Actor } from '../events/actor.js';
import { eventFilterShape, eventsAsCsv } from '../manage/audit.js';
import type { Service } from '../service.js';
import type { EventFilter } from '../store/audit.js';
import { optionalText, pageQuery } from './schemas.js';

export const eventQuery = pageQuery.extend({ user_id: optionalText, ...eventFilterShape });

export const eventFilter = eventQuery.omit({ limit: true, cursor: true });

export const sendEventsAsCsv = (service: Service, reply: FastifyReply, filter: EventFilter, actor: Actor) =>
  reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', 'attachment; filename="passmint-audit.csv"')
    .send(Readable.from(eventsAsCsv(service, filter, actor), { objectMode: false }));
