import Fastify from 'fastify';

const app = Fastify();
app.get('/', (_request, reply) => void reply.send());
app.post('/', (_request, reply) => void reply.send());
await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
