import type { Json } from '../base/json.js';
import type { Preset } from './preset.js';

/**
 * A provider that is set up now names its users by their username there, and by their id only if they have none.
 * That cannot be the field's default, since backends already know the users of existing providers by their id.
 */
export const withReadableUsernames = <Given extends Json>(fields: Given, preset: Preset | undefined): Given =>
  fields.username_field || preset?.defaults({}).username_field ? fields : { ...fields, username_field: 'username' };
