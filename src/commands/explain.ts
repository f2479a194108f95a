import type { Command } from 'commander';
import { type Explanation, explain } from '../manage/explain.js';
import { requireProvider } from '../manage/provider-views.js';
import type { Service } from '../service.js';
import { withExistingService } from './context.js';
import { readObject } from './input.js';
import { columns, details, indent, JSON_OPTION, show } from './output.js';

export async function onlyProvider({ providers }: Service): Promise<string> {
  const [first, second] = await providers.summaries();
  if (!first) throw new Error('There is no provider to try. Run "passmint init" to set one up.');
  if (second)
    throw new Error('There are several providers. Name one with --provider; "passmint providers list" shows them.');
  return first.id;
}

export function explanationLines({ provider, fields, admitted, rule, reason, detail, claims }: Explanation): string[] {
  const rows = fields.map(({ field, from, value, note }) => [
    field,
    from ?? '-',
    [JSON.stringify(value), note].filter(Boolean).join('  '),
  ]);
  return [
    ...columns([['FIELD', 'FROM', 'VALUE'], ...rows]),
    '',
    `${admitted ? 'Admitted' : 'Refused'} at ${provider}. Rule: ${rule}`,
    ...(claims ? ['', 'Claims', ...indent(details(claims))] : [`${reason}: ${detail}`]),
  ];
}

export function explainCommand(program: Command): void {
  program
    .command('explain')
    .description("apply a provider's attribute map and access rules to a sample profile; fails if it would be refused")
    .argument('<profile.json>', "a provider's userinfo or ID token claims, or - for standard input")
    .option('--provider <id>', 'the provider to use, if there are several')
    .option(...JSON_OPTION)
    .action(async (path: string, options) => {
      const profile = await readObject(path);
      await withExistingService(program, async (service) => {
        const provider = await requireProvider(service, options.provider ?? (await onlyProvider(service)));
        const result = await explain(service, provider, profile);
        show(options, result, explanationLines(result));
        if (!result.admitted) process.exitCode = 1;
      });
    });
}
