// The usual short name of an attribute, and the URIs under which identity providers send it.
const EDU_PERSON = 'urn:oid:1.3.6.1.4.1.5923.1.1.1.';
const SCHAC = 'urn:oid:1.3.6.1.4.1.25178.1.2.';
const WS_CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims/';

const URIS: Record<string, string[]> = {
  uid: ['urn:oid:0.9.2342.19200300.100.1.1'],
  mail: ['urn:oid:0.9.2342.19200300.100.1.3', `${WS_CLAIMS}emailaddress`],
  cn: ['urn:oid:2.5.4.3'],
  sn: ['urn:oid:2.5.4.4', `${WS_CLAIMS}surname`],
  l: ['urn:oid:2.5.4.7'],
  o: ['urn:oid:2.5.4.10'],
  ou: ['urn:oid:2.5.4.11'],
  title: ['urn:oid:2.5.4.12'],
  telephoneNumber: ['urn:oid:2.5.4.20'],
  givenName: ['urn:oid:2.5.4.42', `${WS_CLAIMS}givenname`],
  employeeNumber: ['urn:oid:2.16.840.1.113730.3.1.3'],
  preferredLanguage: ['urn:oid:2.16.840.1.113730.3.1.39'],
  displayName: ['urn:oid:2.16.840.1.113730.3.1.241', 'http://schemas.microsoft.com/identity/claims/displayname'],
  memberOf: ['urn:oid:1.2.840.113556.1.2.102'],
  isMemberOf: ['urn:oid:1.3.6.1.4.1.5923.1.5.1.1'],
  eduPersonAffiliation: [`${EDU_PERSON}1`],
  eduPersonNickname: [`${EDU_PERSON}2`],
  eduPersonPrimaryAffiliation: [`${EDU_PERSON}5`],
  eduPersonPrincipalName: [`${EDU_PERSON}6`],
  eduPersonEntitlement: [`${EDU_PERSON}7`],
  eduPersonScopedAffiliation: [`${EDU_PERSON}9`],
  eduPersonTargetedID: [`${EDU_PERSON}10`],
  eduPersonAssurance: [`${EDU_PERSON}11`],
  eduPersonUniqueId: [`${EDU_PERSON}13`],
  eduPersonOrcid: [`${EDU_PERSON}16`],
  schacHomeOrganization: [`${SCHAC}9`],
  schacHomeOrganizationType: [`${SCHAC}10`],
  'subject-id': ['urn:oasis:names:tc:SAML:attribute:subject-id'],
  'pairwise-id': ['urn:oasis:names:tc:SAML:attribute:pairwise-id'],
};

const SHORT_NAMES = new Map(
  Object.entries(URIS).flatMap(([short, uris]) =>
    [short, `urn:mace:dir:attribute-def:${short}`, ...uris].map((name) => [name.toLowerCase(), short] as const),
  ),
);

/** An attribute that is not in the table keeps its name. Its FriendlyName is only a comment, and is never read. */
export const shortNameOf = (name: string): string => SHORT_NAMES.get(name.toLowerCase()) ?? name;

/** The short name and the standard URI. */
export const usualNamesOf = (short: string): string[] =>
  Object.hasOwn(URIS, short) ? [short, ...(URIS[short] ?? []).slice(0, 1)] : [short];
