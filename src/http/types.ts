import type { IncomingMessage } from 'node:http';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyRequest,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { Service } from '../service.js';
import type { Throttle } from './throttle.js';

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** Node's request or Fastify's. Only the second has been routed. */
export type RequestHead = Pick<IncomingMessage, 'headers' | 'method' | 'socket' | 'url'> &
  Partial<Pick<FastifyRequest, 'params' | 'query' | 'raw'>>;

export type Routes = (app: App, service: Service, throttle: Throttle) => void;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** People open this route in a browser, so its errors are pages too. */
    page?: boolean;
    /** Allowed origins may call it from scripts. */
    cors?: boolean;
  }
}
