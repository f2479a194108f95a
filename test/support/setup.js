// Vitest runs this before each test file.
import { beforeEach, onTestFinished } from 'vitest';
import { useFreshKeys, usePooledKeys } from './key-pool.js';
import { tempFolder } from './machine.js';

beforeEach(() => {
  usePooledKeys(tempFolder());
  // What is started between tests may outlive one, so its keys must differ from all those in the pool.
  onTestFinished(useFreshKeys);
});
