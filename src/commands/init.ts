import { existsSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { withoutEmpty } from '../base/json.js';
import { joinList } from '../base/lists.js';
import { formatEnvLine } from '../config/env-file.js';
import { SETTINGS } from '../config/settings.js';
import { writeWholeFile } from '../config/whole-file.js';
import { isLoopback } from '../outbound/urls.js';
import { isOpenToAnyone } from '../providers/definition.js';
import { PRESETS } from '../providers/presets/index.js';
import {
  askAboutTokens,
  askBaseUrl,
  askProvider,
  DEFAULT_BASE_URL,
  namesUpstream,
  readBaseUrl,
  readTokenAnswers,
  type TokenAnswers,
} from './init-answers.js';
import { fieldsFrom, withFieldOptions } from './input.js';
import { JSON_OPTION, show, warn } from './output.js';
import { createQuestions } from './questions.js';

/** A key goes on one line, which is all that Docker reads. */
const oneLine = (value: string) => value.trim().replaceAll('\n', value.includes('-----BEGIN') ? '\\n' : ' ');

function contentOf(baseUrl: string, fields: Record<string, string>, tokens: TokenAnswers): string {
  const { audience = SETTINGS.JWT_AUDIENCE.fallback, default_permissions: permissions } = tokens;
  const { port, protocol } = new URL(baseUrl);
  const isDirect = protocol === 'http:' && port && port !== SETTINGS.PORT.fallback && isLoopback(baseUrl);
  return [
    '# Passmint. "passmint show-config" lists the settings in force.',
    formatEnvLine('OAUTH2_BASE_URL', baseUrl),
    ...(isDirect ? [`PORT=${port}`] : []),
    '',
    ...Object.entries(fields).map(([name, value]) => formatEnvLine(`OAUTH2_${name.toUpperCase()}`, oneLine(value))),
    '',
    '# What your backends check as iss and aud. "auto" is the base URL followed by /auth.',
    'JWT_ISSUER=auto',
    formatEnvLine('JWT_AUDIENCE', audience),
    ...(permissions ? [formatEnvLine('OAUTH2_DEFAULT_USER_PERMISSIONS', joinList(permissions) || 'none')] : []),
    '# Refreshing needs the session cookie or a refresh token, so that a leaked JWT cannot be renewed.',
    'OAUTH2_REFRESH_BY_TOKEN=false',
    '',
  ].join('\n');
}

/** Metadata gets a file of its own, since a signature does not survive being put on one line. */
function withMetadataFile({ metadata, ...fields }: Record<string, string>, envFile: string): Record<string, string> {
  if (!metadata) return fields;
  const metadata_file = `${envFile}.metadata.xml`;
  writeWholeFile(metadata_file, (draft) => writeFileSync(draft, metadata), { replace: true });
  return { ...fields, metadata_file };
}

export function initCommand(program: Command): void {
  const command = program
    .command('init')
    .description('write a .env file, asking for what the flags leave open')
    .option('--base-url <url>', `the URL at which browsers reach Passmint; default: ${DEFAULT_BASE_URL}`)
    .option(
      '--audience <aud>',
      `the aud claim that your backends check; default: ${SETTINGS.JWT_AUDIENCE.fallback}, the server whose login plugin Passmint replaces`,
    )
    .option(
      '--default-permissions <list>',
      `the permissions of a new user, or none; default: ${SETTINGS.OAUTH2_DEFAULT_USER_PERMISSIONS.fallback}`,
    )
    .option('--allow-anyone', 'with a public provider, let everyone who has an account there sign in')
    .option('--output <file>', 'the file to write; default: .env')
    .option('--force', 'replace the file if it exists')
    .option(...JSON_OPTION);

  withFieldOptions(command).action(async (options) => {
    const name: string = options.output ?? program.opts().envFile ?? '.env';
    const file = resolve(name);
    if (existsSync(file) && !options.force)
      throw new Error(`${name} exists, and was left alone. Add --force to replace it.`);
    const given = withoutEmpty(await fieldsFrom(options));
    const tokenFlags = readTokenAnswers({
      audience: options.audience,
      default_permissions: options.defaultPermissions,
    });
    const questions = createQuestions();
    const { ask, close } = questions;
    try {
      const typedUrl = options.baseUrl ?? (namesUpstream(given) ? DEFAULT_BASE_URL : await askBaseUrl(ask));
      const baseUrl = readBaseUrl(typedUrl);
      const publicUrl = baseUrl + SETTINGS.OAUTH2_ROUTE_PREFIX.fallback;
      const context = { presets: PRESETS, publicUrl, dserver: false };
      const { fields, provider } = await askProvider(ask, given, context, options.allowAnyone);
      const tokens = await askAboutTokens(questions, tokenFlags);

      const content = contentOf(baseUrl, withMetadataFile(fields, file), tokens);
      writeWholeFile(file, (draft) => writeFileSync(draft, content), { replace: options.force });
      if (isOpenToAnyone(provider)) warn([`Anyone with an account at ${provider.label} can sign in.`]);
      const flag = name === '.env' ? '' : ` --env-file ${name}`;
      // biome-ignore lint/style/noProcessEnv: This is no setting. Whoever ran this by npx needs npx for the next steps.
      const passmint = process.env.npm_command === 'exec' ? 'npx passmint' : 'passmint';
      const { redirect_uri: callback_url, ownMetadataUrl: sp_metadata_url } = provider;
      const steps = [
        !sp_metadata_url && `Register this callback URL with the provider: ${callback_url}`,
        `Check the connection: ${passmint} test-connection${flag}`,
        `Start the service: ${passmint} serve${flag}`,
        sp_metadata_url && `Give the identity provider the metadata at ${sp_metadata_url}`,
        `Sign in at ${publicUrl}/login`,
      ];
      show(options, { file, callback_url, sp_metadata_url, login_url: `${publicUrl}/login` }, [
        `Wrote ${name}. Next:`,
        ...steps.filter(Boolean).map((step, index) => `${index + 1}. ${step}`),
      ]);
    } finally {
      close();
    }
  });
}
