import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { createLog } from '../base/log.js';
import { createTestLogin, readTestReport, type TestReport } from '../manage/test-login.js';
import { isLoopback } from '../outbound/urls.js';
import type { Service } from '../service.js';
import { ACTOR, configOf, withService } from './context.js';
import { explanationLines, onlyProvider } from './explain.js';
import { details, indent, JSON_OPTION, show, tell } from './output.js';

const POLL_INTERVAL = 250;

/** The provider sends the browser back to the service. On a developer's machine, that may not be running yet. */
async function serveIfAbsent(program: Command) {
  const config = await configOf(program);
  if (!isLoopback(config.baseUrl)) return undefined;
  const { createServer } = await import('node:net');
  const isFree = await new Promise<boolean>((resolve) => {
    const probe = createServer().on('error', () => resolve(false));
    probe.listen(config.port, config.host, () => probe.close(() => resolve(true)));
  });
  if (!isFree) return undefined;
  tell('The service is not running, so it is started for this test.');
  const { startServer } = await import('../server/start.js');
  return startServer(config, { log: createLog('warn', process.stderr) });
}

/** Throws when the test expires. */
async function awaitReport(service: Service, provider: string, id: string): Promise<TestReport> {
  for (;;) {
    await sleep(POLL_INTERVAL);
    const report = await readTestReport(service, provider, id);
    if (report) return report;
  }
}

const linesOf = ({ received, ...explanation }: TestReport): string[] => [
  ...(received ? ['Claims received', ...indent(details(received)), ''] : []),
  ...explanationLines(explanation),
];

export function testLoginCommand(program: Command): void {
  program
    .command('test-login')
    .description('sign in at a provider without creating a user or a session; fails if the login would be refused')
    .argument('[provider]', 'the id of the provider, if there are several')
    .option('--provider <id>', 'the same as the argument')
    .option(...JSON_OPTION)
    .action((named: string | undefined, options) =>
      withService(program, async (service) => {
        const provider = named ?? options.provider ?? (await onlyProvider(service));
        const { id, url, expires_at } = await createTestLogin(service, provider, ACTOR);
        const server = await serveIfAbsent(program);
        try {
          tell('Open this link in a browser, and sign in:', url, `It works once, until ${expires_at}. Waiting…`);
          const report = await awaitReport(service, provider, id);
          show(options, report, linesOf(report));
          if (!report.admitted) process.exitCode = 1;
          // The browser is still on its way to the last page.
          if (server) await sleep(4 * POLL_INTERVAL);
        } finally {
          await server?.close();
        }
      }),
    );
}
