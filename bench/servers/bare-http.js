// Sends the service's own responses and checks nothing, which shows the most that Node.js can do.
import { createServer } from 'node:http';

const { forward, verify } = JSON.parse(process.env.RESPONSES);

createServer((request, response) => {
  if (request.method === 'GET') response.writeHead(200, forward.headers).end();
  else request.resume().on('end', () => response.writeHead(200, verify.headers).end(verify.body));
}).listen(Number(process.env.PORT), '127.0.0.1');
