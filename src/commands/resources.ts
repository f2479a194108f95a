import type { Command } from 'commander';
import { RESOURCE } from '../clients/resource.js';
import { definitionCommands } from './definitions.js';

export function resourcesCommand(program: Command): void {
  definitionCommands(program, { kind: RESOURCE, catalogOf: ({ oidc }) => oidc.resources, columns: ['url', 'scopes'] });
}
