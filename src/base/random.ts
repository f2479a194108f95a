import { createHash, randomBytes, randomUUID, timingSafeEqual } from 'node:crypto';

/** 256 random bits, safe in URLs and cookies. */
export const randomSecret = (): string => randomBytes(32).toString('base64url');

/** What is stored in place of a random secret. */
export const digest = (text: string): string => createHash('sha256').update(text).digest('base64url');

export const secretsMatch = (a: string, b: string): boolean =>
  timingSafeEqual(Buffer.from(digest(a)), Buffer.from(digest(b)));

/** The part of a `timedId` that sorts by time. */
const timePrefix = (time: number): string => Math.floor(time).toString(16).padStart(12, '0');

/** Sorts after every `timedId` from before this time, and before all others. */
export const firstIdAt = (time: number): string => timePrefix(Math.max(0, time)).replace(/^.{8}/, '$&-');

let sequence = 0;

/** A version 7 UUID (RFC 9562). The counter keeps the ids of one millisecond in order. */
export function timedId(time: number): string {
  const prefix = timePrefix(time);
  sequence = (sequence + 1) % 0x1000;
  return `${prefix.slice(0, 8)}-${prefix.slice(8)}-7${sequence.toString(16).padStart(3, '0')}${randomUUID().slice(18)}`;
}

export function timeOfId(id: string): number | undefined {
  if (id.length !== 36 || id[14] !== '7') return undefined;
  return Number(`0x${id.slice(0, 8)}${id.slice(9, 13)}`) || undefined;
}
