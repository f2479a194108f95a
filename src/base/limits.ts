/** Fixed bounds on what comes in from outside. */
export const LIMITS = {
  bodyBytes: 256 * 1024,
  headerBytes: 64 * 1024,
  providerResponseBytes: 1024 * 1024,
  jsonDepth: 32,
  groups: 1000,
  /** A token's claims as JSON. Encoded and signed, they still fit into a request's headers. */
  claimsBytes: 44 * 1024,
  loginDataBytes: 1024,
  /** Strangers can add to these, and every replica keeps their names in memory. */
  pendingUsers: 10_000,
} as const;

export function isTooDeep(value: unknown, depthLeft: number = LIMITS.jsonDepth): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depthLeft === 0 || Object.values(value).some((child) => isTooDeep(child, depthLeft - 1));
}
