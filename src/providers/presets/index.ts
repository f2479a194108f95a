import type { Preset } from '../preset.js';
import { orcid, orcidSandbox } from './orcid.js';

export const PRESETS = new Map<string, Preset>(Object.entries({ orcid, orcid_sandbox: orcidSandbox }));
