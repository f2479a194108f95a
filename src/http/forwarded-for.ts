import { isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';

const withoutPort = (hop: string) => (isIP(hop) ? hop : hop.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1'));

/** Some load balancers add the port to each address, which would make every connection a client of its own. */
export function dropForwardedPorts({ headers }: FastifyRequest): void {
  const hops = headers['x-forwarded-for'];
  if (typeof hops !== 'string' || !hops.includes(':')) return;
  headers['x-forwarded-for'] = hops
    .split(',')
    .map((hop) => withoutPort(hop.trim()))
    .join(', ');
}
