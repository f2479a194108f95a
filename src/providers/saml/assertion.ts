// Checks that a signed assertion is meant for this login (SAML Profiles, section 4.1.4.3), and reads it.
import type { Json } from '../../base/json.js';
import { MINUTE, toIso } from '../../base/time.js';
import { checkRequestId, checkValue, type Expected } from './response.js';
import { attributeOf, childElements, earliest, NS, quoted, select, textOf, timeOf, XmlProblem } from './xml.js';

export const CLOCK_SKEW = MINUTE;

const BEARER = 'urn:oasis:names:tc:SAML:2.0:cm:bearer';
const UNSPECIFIED = 'urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified';
/** The last two always hold here: a login is finished once, and Passmint issues no assertions. */
const KNOWN_CONDITIONS = ['AudienceRestriction', 'OneTimeUse', 'ProxyRestriction'];

const at = (parent: Element | undefined, ...path: string[]) => select(parent, NS.assertion, ...path);

export function checkAssertion(assertion: Element, expected: Expected): void {
  for (const check of [checkIssuer, checkConfirmation, checkConditions, checkAuthentication])
    check(assertion, expected);
}

function checkIssuer(assertion: Element, { idp }: Expected): void {
  const issuers = at(assertion, 'Issuer').map((issuer) => textOf(issuer).trim());
  checkValue('Issuer', issuers.join(' and '), idp.entityId);
}

function checkConfirmation(assertion: Element, { requestId, callbackUrl, now }: Expected): void {
  const bearers = at(assertion, 'Subject', 'SubjectConfirmation')
    .filter((confirmation) => attributeOf(confirmation, 'Method') === BEARER)
    .flatMap((confirmation) => at(confirmation, 'SubjectConfirmationData'));
  const data = bearers.find((bearer) => attributeOf(bearer, 'Recipient') === callbackUrl) ?? bearers[0];
  if (!data) throw new XmlProblem('has no bearer SubjectConfirmation');
  checkValue('Recipient', attributeOf(data, 'Recipient'), callbackUrl);
  checkRequestId(data, requestId);
  if (!data.hasAttribute('NotOnOrAfter')) throw new XmlProblem('has no NotOnOrAfter, so it would never expire');
  checkPeriod(timeOf(data, 'NotBefore'), timeOf(data, 'NotOnOrAfter'), now);
}

function checkConditions(assertion: Element, { audience, now }: Expected): void {
  checkPeriod(timeOf(assertion, 'IssueInstant'), undefined, now);
  for (const conditions of at(assertion, 'Conditions')) {
    checkPeriod(timeOf(conditions, 'NotBefore'), timeOf(conditions, 'NotOnOrAfter'), now);
    const unknown = childElements(conditions).find(({ localName }) => !KNOWN_CONDITIONS.includes(localName));
    if (unknown) throw new XmlProblem(`has the condition ${quoted(unknown.localName)}, which Passmint cannot check`);
  }
  const restrictions = at(assertion, 'Conditions', 'AudienceRestriction');
  if (restrictions.length === 0) throw new XmlProblem('has no AudienceRestriction');
  for (const restriction of restrictions) {
    const audiences = at(restriction, 'Audience').map((element) => textOf(element).trim());
    if (!audiences.includes(audience)) checkValue('Audience', audiences[0], audience);
  }
}

function checkAuthentication(assertion: Element, { authnContext, now }: Expected): void {
  const [statement] = at(assertion, 'AuthnStatement');
  if (!statement) throw new XmlProblem('has no AuthnStatement');
  const context = textOf(at(statement, 'AuthnContext', 'AuthnContextClassRef')[0]).trim();
  if (authnContext) checkValue('AuthnContextClassRef', context, authnContext);
  if ((sessionEndOf(assertion) ?? Number.POSITIVE_INFINITY) <= now)
    throw new XmlProblem('has a SessionNotOnOrAfter that has passed');
}

function checkPeriod(from: number | undefined, until: number | undefined, now: number): void {
  const clocks = `it is ${toIso(now)} here. Check the clocks of both machines`;
  if (from !== undefined && now + CLOCK_SKEW < from)
    throw new XmlProblem(`is not valid before ${toIso(from)}, and ${clocks}`);
  if (until !== undefined && now - CLOCK_SKEW >= until)
    throw new XmlProblem(`expired at ${toIso(until)}, and ${clocks}`);
}

export const sessionEndOf = (assertion: Element) => earliest(at(assertion, 'AuthnStatement'), 'SessionNotOnOrAfter');

export const authenticatedAt = (assertion: Element) => earliest(at(assertion, 'AuthnStatement'), 'AuthnInstant');

/** The attributes under the names that they came with, and the subject, which no attribute can stand in for. */
export function attributesOf(assertion: Element): Json {
  const attributes = new Map<string, string[]>();
  for (const attribute of at(assertion, 'AttributeStatement', 'Attribute')) {
    const name = attributeOf(attribute, 'Name');
    // The value of eduPersonTargetedID is a NameID.
    const values = at(attribute, 'AttributeValue').map((value) => textOf(at(value, 'NameID')[0] ?? value));
    if (name) attributes.set(name, [...(attributes.get(name) ?? []), ...values]);
  }
  const [nameId] = at(assertion, 'Subject', 'NameID');
  return {
    ...Object.fromEntries(attributes),
    name_id: textOf(nameId),
    name_id_format: attributeOf(nameId, 'Format') ?? UNSPECIFIED,
  };
}
