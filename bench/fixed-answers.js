// Sends the service's own answers and checks nothing, which shows what the answers alone cost.
import Fastify from 'fastify';

const { headers, body } = JSON.parse(process.env.ANSWERS);
const app = Fastify();
app.get('/', (_request, reply) => void reply.headers(headers).send());
app.post('/', (_request, reply) => void reply.header('cache-control', 'no-store').type('application/json').send(body));
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
