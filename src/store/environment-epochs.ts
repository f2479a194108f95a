// What the store remembers of the clients, resources and sites that the environment has defined.
import type { Db } from './database.js';
import { addMeta, readMeta, writeMeta } from './meta.js';
import type { DefinitionKindName } from './tables.js';

export interface EnvironmentEpoch {
  id: string;
  epoch: string;
  /** Whether it was there, and turned on, when a replica last started. */
  isServed: boolean;
}

const nameOf = (kind: DefinitionKindName) => `environment_${kind}s`;

export const readEnvironmentEpochs = async (db: Db, kind: DefinitionKindName): Promise<EnvironmentEpoch[]> =>
  JSON.parse((await readMeta(db, nameOf(kind))) ?? '[]');

export async function saveEnvironmentEpochs(tx: Db, kind: DefinitionKindName, all: EnvironmentEpoch[]): Promise<void> {
  await addMeta(tx, nameOf(kind), '[]');
  await writeMeta(tx, nameOf(kind), JSON.stringify(all));
}
