import type { Command } from 'commander';
import { describeError, hasCode } from '../base/errors.js';
import { requireProvider } from '../manage/provider-views.js';
import type { Diagnosis } from '../providers/diagnosis.js';
import { testConnection } from '../providers/protocols.js';
import { LISTED } from '../providers/registry.js';
import type { Service } from '../service.js';
import { withExistingService } from './context.js';
import { columns, indent, JSON_OPTION, print, printJson } from './output.js';

function linesOf({ provider, checks, callback_url, sp_metadata_url }: Diagnosis): string[] {
  const rows = checks.map(({ status, check, detail, fix }) => [
    status === 'failed' ? 'FAILED' : status,
    check,
    fix ? `${detail} ${fix}` : detail,
  ]);
  if (sp_metadata_url) rows.push(['', 'register', `Give the identity provider the metadata at ${sp_metadata_url}.`]);
  else if (callback_url) rows.push(['', 'callback', `Register ${callback_url} with the provider.`]);
  return [provider, ...indent(columns(rows))];
}

/** A stored provider that has become invalid does not keep the others from being tested. */
async function test(service: Service, id: string): Promise<Diagnosis> {
  try {
    return await testConnection(service, await requireProvider(service, id));
  } catch (error) {
    if (!hasCode(error, 'provider_misconfigured')) throw error;
    const finding = { check: 'fields', status: 'failed', detail: describeError(error) } as const;
    return { provider: id, ok: false, checks: [finding], endpoints: {}, callback_url: '' };
  }
}

export function testConnectionCommand(parent: Command, name = 'test-connection'): void {
  parent
    .command(name)
    .description(
      "check a provider's DNS, TLS, discovery, issuer, keys, clock and client credentials, or its SAML metadata",
    )
    .argument('[id]', 'the provider to test; default: all enabled providers')
    .option(...JSON_OPTION)
    .action((id: string | undefined, { json }) =>
      withExistingService(parent, async (service) => {
        const enabled = (await service.providers.summaries()).filter(({ listed }) => listed !== LISTED.off);
        const ids = id ? [id] : enabled.map((provider) => provider.id);
        if (ids.length === 0) throw new Error('There is no provider to test. Run "passmint init" to set one up.');
        const results: Diagnosis[] = [];
        for (const one of ids) {
          const result = await test(service, one);
          results.push(result);
          if (!json) print(linesOf(result));
          if (!result.ok) process.exitCode = 1;
        }
        if (json) printJson(results);
      }),
    );
}
