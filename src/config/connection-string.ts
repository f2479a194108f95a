// Splits a PostgreSQL connection string into libpq's parameters. Errors never quote it, as it may hold a password.

export type Parameters = Record<string, string | undefined>;

/** Also the forms of JDBC and SQLAlchemy, since the URL is often copied from another application. */
const SCHEME = /^(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?:\/\//i;

const SERVER = String.raw`(?:\[[\w:.%]+\]|[^\s:,/?#@[\]]*)(?::\d*)?`;
const SERVERS = `(?<servers>${SERVER}(?:,${SERVER})*)`;

/** The readings of what follows the scheme. The first that fits counts. */
const URL_FORMS = [
  // A standard URL. An "@" further on, where it does not belong, suggests that the password goes on until there.
  String.raw`(?:(?<login>[^/?#]*)@)?${SERVERS}(?:/(?<path>[^/?#@]*|[^/?#]*(?=\?|$)|[^?#@]*))?(?:\?(?<query>[^#@]*|[\w.-]+=[^#]*))?(?:#[^@]*)?`,
  // A password with "#", "/" or "?" in it.
  String.raw`(?<login>[^:]*:.*?)@${SERVERS}(?:/(?<path>[^/?#@]*))?(?:\?(?<query>[\w.-]+=.*))?`,
].map((form) => new RegExp(`^${form}$`));

export const isPostgresUrl = (text: string): boolean => SCHEME.test(text);

export const isConnectionString = (text: string): boolean => isPostgresUrl(text) || /^\w+\s*=/.test(text);

/** A value with a space or a stray "%" was not encoded, so as in node-postgres only its all-digit escapes count. */
function decode(text = ''): string {
  try {
    return decodeURIComponent(/ |%(?![\da-f]{2})/i.test(text) ? text.replace(/%(?!\d\d)/g, '%25') : text);
  } catch {
    return text;
  }
}

function fromUrl(url: string): Parameters {
  const parts = URL_FORMS.map((form) => form.exec(url.replace(SCHEME, ''))?.groups).find(Boolean);
  if (!parts) {
    throw new Error(
      'cannot be read as postgres://user:password@host:port/database. Check the host and the port, put an IPv6 address in brackets, and percent-encode the password.',
    );
  }
  const [user, ...password] = (parts.login ?? '').split(':');
  const servers = (parts.servers ?? '').split(',').map((server) => /^\[?(.*?)\]?(?::(\d*))?$/.exec(server) ?? []);
  const { dbname: dbnameInQuery, ...query } = Object.fromEntries(
    [...new URLSearchParams(parts.query)].filter(([, value]) => value),
  );
  return {
    user: decode(user),
    password: decode(password.join(':')),
    host: servers.map(([, host]) => decode(host)).join(),
    port: servers.map(([, , port]) => port).join(),
    dbname: decode(parts.path),
    dbnameInQuery,
    ...query,
  };
}

function fromKeywords(text: string): Parameters {
  const pairs = [...text.matchAll(/(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|(?!')((?:[^\s\\]|\\.)*))\s*/gy)];
  if (pairs.map(([pair]) => pair).join('') !== text || /^\w+=[^\s;]*;\s*[\w ]+=/.test(text)) {
    throw new Error(
      "cannot be read as keyword=value pairs, such as host=db dbname=passmint password='a b'. Put spaces between the pairs, and quotes around a value that has one.",
    );
  }
  return Object.fromEntries(pairs.map(([, key, quoted, bare = '']) => [key, (quoted ?? bare).replace(/\\(.)/g, '$1')]));
}

/** Takes a URL or keyword=value pairs. Empty values are left out. */
export function parseConnectionString(text: string): Parameters {
  const parameters = isPostgresUrl(text) ? fromUrl(text) : fromKeywords(text);
  return Object.fromEntries(Object.entries(parameters).filter(([, value]) => value));
}
