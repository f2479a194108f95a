// What is kept for a SAML provider: the key that Passmint made for it, and the last good copy of its metadata.
import type { Db } from './database.js';
import { addMeta, readMeta, writeMeta } from './meta.js';

const keyName = (provider: string) => `saml_key:${provider}`;
const metadataName = (provider: string) => `saml_metadata:${provider}`;

export const findSamlKey = (db: Db, provider: string) => readMeta(db, keyName(provider));

/** Gives the key that stands afterwards, which is another replica's if that one was first. */
export const addSamlKey = (db: Db, provider: string, sealed: string) => addMeta(db, keyName(provider), sealed);

export async function findSamlMetadata(db: Db, provider: string, url: string): Promise<string | undefined> {
  const copy = JSON.parse((await readMeta(db, metadataName(provider))) ?? '{}');
  return copy.url === url ? copy.xml : undefined;
}

export async function saveSamlMetadata(db: Db, provider: string, url: string, xml: string): Promise<void> {
  const [name, copy] = [metadataName(provider), JSON.stringify({ url, xml })];
  if ((await addMeta(db, name, copy)) !== copy) await writeMeta(db, name, copy);
}

export async function deleteSamlState(tx: Db, provider: string): Promise<void> {
  await tx
    .deleteFrom('meta')
    .where('name', 'in', [keyName(provider), metadataName(provider)])
    .execute();
}
