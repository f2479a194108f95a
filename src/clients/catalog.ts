import { fieldError } from '../base/errors.js';
import type { Core } from '../core.js';
import type { Db } from '../store/database.js';
import { type DefinitionRow, findDefinitionRows } from '../store/definitions.js';
import { readEnvironmentEpochs } from '../store/environment-epochs.js';
import { announce } from '../store/feed.js';
import { type Defined, type DefinitionKind, define, parseFields } from './definition.js';

/** All definitions of one kind, kept in memory and in step with the store. Looking one up reads nothing. */
export interface Catalog<Item extends Defined> {
  kind: DefinitionKind<Item>;
  /** Also one that is turned off. */
  find(id: string): Item | undefined;
  /** The environment's in their order, then the store's by id. The list is a new one after each change. */
  all(): Item[];
  /** Gives a function for something that is built from all of them, such as an index, and built again after a change. */
  derive<Result>(build: (items: Item[]) => Result): () => Result;
  /** Tells every replica to read this one again. */
  announce(tx: Db, id: string): Promise<void>;
}

/** A stored definition that the present settings no longer allow stays, but is turned off. */
export function fromRow<Item extends Defined>({ config }: Core, kind: DefinitionKind<Item>, row: DefinitionRow): Item {
  const stored = JSON.parse(row.fields);
  const { fields, problems: invalid } = parseFields(kind.fields, stored);
  const known = { id: row.id, source: 'store', epoch: row.epoch, secrets: JSON.parse(row.secrets) } as const;
  const item = define(kind, { ...stored, ...fields }, known);
  const problems = Object.keys(invalid).length > 0 ? invalid : kind.check(item, config);
  if (Object.keys(problems).length === 0) return item;
  return { ...item, enabled: false, problem: fieldError('invalid_config', problems).message };
}

/** Call it before the feed starts, which loads the stored ones. */
export function createCatalog<Item extends Defined>(
  core: Core,
  kind: DefinitionKind<Item>,
  fromEnvironment: Item[],
): Catalog<Item> {
  const { db, feed, log } = core;
  const fixed = new Map(fromEnvironment.map((item) => [item.id, item]));
  const stored = new Map<string, Item>();
  let items = fromEnvironment;
  let stale: Set<string> | 'all' = 'all';
  let loading = Promise.resolve();

  async function load(): Promise<void> {
    const wanted = stale;
    if (wanted !== 'all' && wanted.size === 0) return;
    stale = new Set();
    const only = wanted !== 'all' && wanted.size === 1 ? [...wanted][0] : undefined;
    const [rows, epochs] = await Promise.all([
      findDefinitionRows(db, kind.name, only),
      fixed.size > 0 ? readEnvironmentEpochs(db, kind.name) : [],
    ]).catch((error) => {
      stale = 'all';
      throw error;
    });
    for (const { id, epoch } of epochs) {
      const item = fixed.get(id);
      if (item && item.epoch !== epoch) fixed.set(id, { ...item, epoch });
    }
    if (only === undefined) stored.clear();
    else stored.delete(only);
    for (const row of rows) {
      if (fixed.has(row.id)) {
        log.warn(
          { [kind.name]: row.id },
          `a stored ${kind.name} is ignored, because the environment has one with its id`,
        );
        continue;
      }
      const item = fromRow(core, kind, row);
      if (item.problem)
        log.error({ [kind.name]: item.id, detail: item.problem }, `a stored ${kind.name} is turned off`);
      stored.set(item.id, item);
    }
    items = [...fixed.values(), ...[...stored.values()].sort((a, b) => (a.id < b.id ? -1 : 1))];
  }

  feed.subscribe((change) => {
    if (!change) stale = 'all';
    else if (change.kind === kind.name && stale !== 'all') stale.add(change.target);
  });
  // One load at a time, so that an older read never replaces a newer one.
  feed.onSettle(() => {
    loading = loading.then(load, load);
    return loading;
  });

  return {
    kind,
    find: (id) => fixed.get(id) ?? stored.get(id),
    all: () => items,
    derive<Result>(build: (items: Item[]) => Result) {
      let built: { from: Item[]; result: Result } | undefined;
      return () => {
        if (built?.from !== items) built = { from: items, result: build(items) };
        return built.result;
      };
    },
    announce: (tx, id) => announce(core, tx, kind.name, id),
  };
}
