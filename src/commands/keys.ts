import { type Command, Option } from 'commander';
import { PassmintError } from '../base/errors.js';
import { KEY_USES, withKeys } from '../manage/keys.js';
import type { Service } from '../service.js';
import { listKeys, publishedKeys, requireKey, revokeKey, rotateKeys } from '../tokens/rotation.js';
import { ACTOR, withService } from './context.js';
import { details, JSON_OPTION, print, printJson, show, showList, tell } from './output.js';

export function keysCommand(program: Command): void {
  const group = program
    .command('keys')
    .description('list, rotate, revoke and export signing keys')
    .addOption(
      new Option('--use <use>', "jwt for the keys of your own JWT, oidc for the OpenID provider's")
        .choices(KEY_USES)
        .default('jwt'),
    );
  const withChosenKeys = (work: (service: Service) => unknown) =>
    withService(program, (service) => work(withKeys(service, group.opts())));

  group
    .command('list')
    .description('list signing keys, newest first')
    .option(...JSON_OPTION)
    .action((options) =>
      withChosenKeys(({ keys }) =>
        showList(options, listKeys(keys), ['kid', 'algorithm', 'source', 'status', 'signs_from', 'used_until']),
      ),
    );

  group
    .command('rotate')
    .description('publish a new key, which starts signing two seconds later; existing tokens stay valid')
    .option(...JSON_OPTION)
    .action((options) =>
      withChosenKeys(async (service) => {
        const key = await rotateKeys(service, ACTOR);
        show(options, key, details(key));
      }),
    );

  // A key id is base64url, so one in 64 starts with "-".
  group
    .command('revoke <kid>')
    .description('revoke a key and every token that it signed')
    .allowUnknownOption()
    .action((kid: string) =>
      withChosenKeys(async (service) => {
        await revokeKey(service, kid, ACTOR);
        tell(`Revoked ${kid}.`);
      }),
    );

  group
    .command('export [kid]')
    .description('print the current public key, or the named one, as PEM')
    .option('--json', 'print the published keys as a JWKS')
    .allowUnknownOption()
    .action((kid: string | undefined, { json }) =>
      withChosenKeys(({ keys }) => {
        const key = kid ? requireKey(keys, kid) : keys.current();
        if (!key) throw new PassmintError('signing_unavailable');
        if (key.revoked) throw new Error('This key is revoked, so nothing should trust it.');
        if (json) printJson(kid ? { keys: [JSON.parse(key.public_jwk)] } : publishedKeys(keys));
        else print(key.publicKey.export({ format: 'pem', type: 'spki' }).toString().trim().split('\n'));
      }),
    );
}
