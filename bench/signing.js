import { execFile } from 'node:child_process';
import { generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { FOLDER, LOAD_CORE, pinSelf, SERVER_CORE } from './processes.js';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const [PRIVATE_KEY, PUBLIC_KEY] = ['key.pem', 'key.pub'].map((name) => join(FOLDER, name));
writeFileSync(PRIVATE_KEY, privateKey.export({ format: 'pem', type: 'pkcs8' }));
writeFileSync(PUBLIC_KEY, publicKey.export({ format: 'pem', type: 'spki' }));

/** Tokens like a real one, each with ids of its own. They are signed on both cores, while nothing is measured. */
export async function tokensLike(model, count) {
  const [header, payload] = model.split('.');
  const claims = JSON.parse(Buffer.from(payload, 'base64url'));
  const tokens = [];
  pinSelf(`${SERVER_CORE},${LOAD_CORE}`);
  const signer = async (_, lane) => {
    for (let index = lane; index < count; index += 16) {
      const signed = `${header}.${Buffer.from(JSON.stringify({ ...claims, jti: randomUUID(), sid: randomUUID() })).toString('base64url')}`;
      tokens.push(
        `${signed}.${(await promisify(sign)('sha256', Buffer.from(signed), privateKey)).toString('base64url')}`,
      );
    }
  };
  await Promise.all(Array.from({ length: 16 }, signer));
  pinSelf(LOAD_CORE);
  return tokens;
}

const SIGN_LOOP = `
  const key = crypto.createPrivateKey(fs.readFileSync(process.argv[1]));
  const [input, start, before] = [Buffer.alloc(500), performance.now(), process.cpuUsage()];
  let count = 0;
  for (; performance.now() - start < process.argv[2] * 1000; count++) crypto.sign('sha256', input, key);
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify({ rate: count / (performance.now() - start) * 1000, cpuMs: (user + system) / 1000 / count }));`;

/** `crypto.sign` in a loop, on the servers' core. */
export async function rawSigning(seconds) {
  const { stdout } = await promisify(execFile)('taskset', [
    '-c',
    SERVER_CORE,
    process.execPath,
    '-e',
    SIGN_LOOP,
    PRIVATE_KEY,
    String(seconds),
  ]);
  return JSON.parse(stdout);
}
