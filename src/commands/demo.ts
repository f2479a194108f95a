import closeWithGrace from 'close-with-grace';
import type { Command } from 'commander';

export function demoCommand(program: Command): void {
  program
    .command('demo')
    .description('try a login on this machine, with a mock provider and throw-away data')
    .option('--port <port>', 'port to listen on', '5000')
    .action(async ({ port }: { port: string }) => {
      const { startDemo } = await import('../demo/start.js');
      const { url, close } = await startDemo(port);
      closeWithGrace({ logger: false }, close);
      console.log(`Open ${url}`);
    });
}
