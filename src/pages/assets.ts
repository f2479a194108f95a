import { readFileSync } from 'node:fs';
import type { FastifyReply } from 'fastify';
import { digest } from '../base/random.js';

const TYPES = {
  'passmint.css': 'text/css; charset=utf-8',
  'console.css': 'text/css; charset=utf-8',
  'passmint.js': 'text/javascript; charset=utf-8',
  'icon.svg': 'image/svg+xml',
  'demo.js': 'text/javascript; charset=utf-8',
};

export type Asset = keyof typeof TYPES;

const loaded = new Map<Asset, { text: string; version: string }>();

function load(name: Asset) {
  let asset = loaded.get(name);
  if (!asset) {
    const text = readFileSync(new URL(`../../assets/${name}`, import.meta.url), 'utf8');
    asset = { text, version: digest(text).slice(0, 10) };
    loaded.set(name, asset);
  }
  return asset;
}

/** The name with a hash of the content, so that a browser's copy is never an outdated one. */
export const versioned = (name: Asset): string => `${name}?v=${load(name).version}`;

export const sendAsset = (reply: FastifyReply, name: Asset) =>
  reply.type(TYPES[name]).header('cache-control', 'public, max-age=86400').send(load(name).text);
