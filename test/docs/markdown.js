// The project's Markdown files, taken apart as far as the tests of the docs need.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, readProjectFile } from '../support/machine.js';

const markdownIn = (folder, recursive = true) =>
  readdirSync(join(ROOT, folder), { recursive })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

const FENCE = /^( *)```(\w*)\n(.*?)^\1```$/gms;

/** `blocks` are the fenced samples, `prose` is the rest, and `code` holds the samples and all inline code. */
export function readPage(path) {
  const text = readProjectFile(path);
  const blocks = [...text.matchAll(FENCE)].map(([, indent, language, body]) => ({
    language,
    body: body.replace(new RegExp(`^${indent}`, 'gm'), ''),
  }));
  const prose = text.replace(FENCE, '');
  const inline = [...prose.matchAll(/`([^`]+)`/g)].map(([, span]) => span.replace(/\s+/g, ' '));
  return { path, text, blocks, prose, inline, code: [...blocks.map(({ body }) => body), ...inline] };
}

export const allPages = () =>
  [...markdownIn('.', false), ...['docs', 'examples', 'deploy'].flatMap((folder) => markdownIn(folder))].map(readPage);

/** The samples of a page in one language, in their order. */
export const samplesOf = (path, language) =>
  readPage(path)
    .blocks.filter((block) => block.language === language)
    .map(({ body }) => body);
