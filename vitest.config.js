import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

// A worker loads the source once and keeps it for all its files. A file that mocks a module needs its own copy.
const mocking = readdirSync(new URL('test', import.meta.url), { recursive: true })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => `test/${name}`)
  .filter((path) => /\bvi\.(mock|doMock|resetModules)\(/.test(readFileSync(new URL(path, import.meta.url), 'utf8')));

const common = {
  setupFiles: ['test/support/setup.js'],
  restoreMocks: true,
  unstubEnvs: true,
  unstubGlobals: true,
  // Generous, since no test is about speed and a busy machine must not fail one.
  testTimeout: 90_000,
  hookTimeout: 90_000,
  expect: { poll: { timeout: 20_000, interval: 50 } },
};

export default defineConfig({
  test: {
    projects: [
      { test: { ...common, name: 'shared', include: ['test/**/*.test.js'], exclude: mocking, isolate: false } },
      { test: { ...common, name: 'isolated', include: mocking } },
    ],
    // Three keep two cores busy while one waits on a timer. More could use up PostgreSQL's 100 connections.
    maxWorkers: 3,
    onConsoleLog: (text) => !text.includes('oidc-provider WARNING'),
    reporters: ['default', './test/support/reporter.js'],
  },
});
