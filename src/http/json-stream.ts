import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';

const ITEMS_PER_TURN = 500;

const indented = (value: unknown, indent: string) => JSON.stringify(value, null, 2).replaceAll('\n', `\n${indent}`);

async function* pieces(record: object): AsyncGenerator<string> {
  yield '{';
  for (const [index, [name, value]] of Object.entries(record).entries()) {
    yield `${index > 0 ? ',' : ''}\n  ${JSON.stringify(name)}: `;
    if (!Array.isArray(value) || value.length === 0) {
      yield indented(value ?? null, '  ');
      continue;
    }
    for (let start = 0; start < value.length; start += ITEMS_PER_TURN) {
      const items = value.slice(start, start + ITEMS_PER_TURN).map((item) => `\n    ${indented(item, '    ')}`);
      yield (start > 0 ? ',' : '[') + items.join(',');
      await nextTurn();
    }
    yield '\n  ]';
  }
  yield '\n}\n';
}

/** Indented JSON for an object whose lists may be long. Other requests are served while it is being written. */
export const jsonStream = (record: object): Readable => Readable.from(pieces(record));
