export type { Behaviour, Fault, MockUser } from './behaviour.js';
export { type MockOptions, type MockProvider, startMockProvider } from './mock-provider.js';
