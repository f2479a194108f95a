import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { z } from 'zod';
import * as value from '../base/values.js';
import { TOKEN_ORIGINS } from '../tokens/claims.js';
import { mint } from '../tokens/mint.js';
import { withService } from './context.js';
import { parseFlags } from './input.js';
import { details, indent, JSON_OPTION, show, tell } from './output.js';

const schema = z.object({ username: value.text(), permissions: value.permissions.optional() });

export function testJwtCommand(program: Command): void {
  program
    .command('test-jwt')
    .description('mint a real JWT without a login, verify it and print it')
    .option('--username <name>', 'the username in the token', 'test@example.com')
    .option('--permissions <list>', 'the permissions in the token; default: those of a new user')
    .option(...JSON_OPTION)
    .action((options) => {
      const input = parseFlags(schema, options);
      return withService(program, async (service) => {
        const { username, permissions = service.config.defaultPermissions } = input;
        // With a `sid` that no session stands behind, it cannot be refreshed.
        const draft = { sub: username, username, permissions, provider: TOKEN_ORIGINS.cli, sid: randomUUID() };
        const { token } = await mint(service, { claims: draft });
        const claims = service.checker.check(token)?.claims;
        if (!claims) throw new Error(`A token for ${username} does not verify. Check whether that user is disabled.`);
        show(options, { token, valid: true, claims }, [token]);
        if (!options.json) tell('The token is valid. Its claims:', ...indent(details(claims)));
      });
    });
}
