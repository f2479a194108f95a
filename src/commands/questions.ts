import { createInterface, type Interface } from 'node:readline';
import { Writable } from 'node:stream';
import { describeError } from '../base/errors.js';
import { tell } from './output.js';

export interface Question<Answer> {
  text: string;
  /** The flag that answers it too. */
  flag: string;
  fallback?: string;
  /** Not shown as it is typed. */
  secret?: boolean;
  /** Throws what is wrong with an answer. */
  read(answer: string): Answer | Promise<Answer>;
}

/** Asks on standard error. A terminal is asked again after a wrong answer; piped answers are taken a line each. */
export function createQuestions() {
  const terminal = Boolean(process.stdin.isTTY && process.stderr.isTTY);
  let muted = false;
  let reader: Interface | undefined;
  let lines: AsyncIterator<string> | undefined;
  let closed = false;
  const output = new Writable({
    write(chunk, _encoding, done) {
      if (!muted) process.stderr.write(chunk);
      done();
    },
  });

  async function nextLine(prompt: string, secret: boolean): Promise<string | undefined> {
    // Opened only now, so that with every answer in a flag standard input is left alone.
    reader ??= createInterface({ input: process.stdin, output, terminal, historySize: 0, crlfDelay: Infinity }).once(
      'close',
      () => (closed = true),
    );
    lines ??= reader[Symbol.asyncIterator]();
    reader.setPrompt(prompt);
    if (closed) output.write(prompt);
    else reader.prompt();
    muted = secret;
    const { value, done } = await lines.next();
    muted = false;
    if (secret || done || !terminal) tell('');
    return done ? undefined : value.trim();
  }

  async function ask<Answer>(question: Question<Answer>): Promise<Answer> {
    const { text, flag, fallback, secret = false, read } = question;
    const line = await nextLine(`${text}${fallback ? ` [${fallback}]` : ''}: `, secret);
    if (line === undefined)
      throw new Error(`There was no answer, so nothing was written. Without a terminal, give ${flag}.`);
    try {
      return await read(line || (fallback ?? ''));
    } catch (error) {
      if (!terminal) throw error;
      tell(describeError(error));
      return ask(question);
    }
  }

  return { ask, close: () => reader?.close() };
}

export type Ask = ReturnType<typeof createQuestions>['ask'];
