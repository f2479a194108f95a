import { expect, test } from 'vitest';
import { ERRORS } from '../../src/index.js';

test('the page of error codes is what the code says', async () => {
  const rows = Object.entries(ERRORS).map(([code, [status, message]]) => `| \`${code}\` | ${status} | ${message} |`);
  await expect(`# Error codes

A code is the \`error\` of a JSON answer, or the \`reason\` with which a failed login is redirected. Codes are stable;
their texts are not. The log line with the same \`reason\` has the cause in \`detail\`, and so has the \`login.failed\` event.

| Code | Status | Default text |
|---|---|---|
${rows.join('\n')}

In the device flow, \`access_denied\` has status 400.
`).toMatchFileSnapshot('../../docs/errors.md');
});
