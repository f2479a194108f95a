import { describe, expect, test } from 'vitest';
import { openStore } from '../../src/store/database.js';
import { emptyDatabase, needsPostgres, queryPostgres } from '../support/databases.js';

const TABLES = Array.from({ length: 10 }, (_, index) => `other_${index}`);

describe('in a database that others use too', () => {
  needsPostgres();

  test("the store opens while another schema's tables come and go", async () => {
    const [url, neighbour] = [await emptyDatabase('postgres'), await emptyDatabase('postgres')];
    let done = false;
    async function churn() {
      while (!done) {
        await queryPostgres(neighbour, TABLES.map((name) => `create table ${name} (id int)`).join(';'));
        await queryPostgres(neighbour, `drop table ${TABLES.join(',')}`);
      }
    }
    const churning = churn();
    const outcomes = [];
    while (outcomes.length < 30) {
      const opening = openStore({ kind: 'postgres', url }).then((store) => store.close());
      outcomes.push(await opening.then(() => 'opened', String));
    }
    done = true;
    await churning;
    expect(outcomes).toEqual(Array(30).fill('opened'));
  });
});
