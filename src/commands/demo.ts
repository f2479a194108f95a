import closeWithGrace from 'close-with-grace';
import { type Command, InvalidArgumentError } from 'commander';
import { number } from '../base/values.js';

const DEFAULT_PORT = 5000;

function parsePort(text: string): number {
  const { data, error } = number(0, 65535, true).safeParse(text);
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}`);
  return data;
}

export function demoCommand(program: Command): void {
  program
    .command('demo')
    .description('try a login on this machine, with mock providers and temporary data')
    .option('--port <port>', `port to listen on; 0 is any free one (default: ${DEFAULT_PORT} if it is free)`, parsePort)
    .action(async ({ port: asked }: { port?: number }) => {
      const { startDemo } = await import('../demo/start.js');
      const { url, port, close } = await startDemo(asked ?? DEFAULT_PORT, asked === undefined);
      closeWithGrace({ logger: false }, close);
      if (asked === undefined && port !== DEFAULT_PORT)
        console.log(`Port ${DEFAULT_PORT} is busy, so ${port} is used.`);
      console.log(`Open ${url}\nCtrl-C stops the demo and deletes its data.`);
    });
}
