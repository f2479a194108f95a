import { createInterface, type Interface } from 'node:readline';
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

/** Gives undefined after Ctrl-C or Ctrl-D. */
async function promptAtTerminal({ text, fallback, secret }: Question<unknown>): Promise<string | undefined> {
  const { default: prompt } = await (secret ? import('@inquirer/password') : import('@inquirer/input'));
  return prompt({ message: `${text}:`, default: fallback }, { output: process.stderr }).catch(() => undefined);
}

/** Asks on standard error. A terminal is asked again after a wrong answer; piped answers are taken a line each. */
export function createQuestions() {
  const terminal = Boolean(process.stdin.isTTY && process.stderr.isTTY);
  let hasAsked = false;
  let reader: Interface | undefined;
  let lines: AsyncIterator<string, undefined> | undefined;

  async function readPipedLine({ text, fallback }: Question<unknown>): Promise<string | undefined> {
    // Opened only now, so that with every answer in a flag standard input is left alone.
    reader ??= createInterface({ input: process.stdin, crlfDelay: Infinity });
    lines ??= reader[Symbol.asyncIterator]();
    tell(`${text}${fallback ? ` [${fallback}]` : ''}: `);
    return (await lines.next()).value;
  }

  async function ask<Answer>(question: Question<Answer>): Promise<Answer> {
    const { flag, fallback, read } = question;
    hasAsked = true;
    const line = (await (terminal ? promptAtTerminal : readPipedLine)(question))?.trim();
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

  /** Only for someone who is already answering at a terminal. A script would not expect one more question. */
  const askIfPresent = async <Answer>(question: Question<Answer>) => (terminal && hasAsked ? ask(question) : undefined);

  return { ask, askIfPresent, close: () => reader?.close() };
}

export type Questions = ReturnType<typeof createQuestions>;

export type Ask = Questions['ask'];
