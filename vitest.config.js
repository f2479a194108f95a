import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // Generous, since no test is about speed and a busy machine must not fail one.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 20_000, interval: 50 } },
    onConsoleLog: (text) => !text.includes('oidc-provider WARNING'),
    reporters: ['default', './test/support/reporter.js'],
  },
});
