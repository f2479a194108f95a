import type { ComponentChildren } from 'preact';
import type { User } from '../../store/users.js';
import { useMessages } from '../ui/context.js';
import { Badge, Facts, labelOf, OutsideLink } from '../ui/parts.js';

type Row = [name: string, value: ComponentChildren];

/** The avatar is a link and no image, which would tell its host who looks at the page. */
export function Profile({ user, more }: { user: User; more: Row[] }) {
  const t = useMessages();
  const { display_name, affiliation, location, phone, description, profile_url, avatar_url, urls } = user.profile;
  const links = Object.entries({
    ...Object.fromEntries(Object.entries(urls ?? {}).map(([name, url]) => [labelOf(name), url])),
    [t('profile.page')]: profile_url,
    [t('profile.picture')]: avatar_url,
  });
  const email = user.email && (
    <>
      {user.email}{' '}
      {user.email_verified ? (
        <Badge tone="good">{t('profile.verified')}</Badge>
      ) : (
        <Badge>{t('profile.not_verified')}</Badge>
      )}
    </>
  );
  return (
    <Facts
      rows={[
        [t('profile.name'), display_name],
        [t('profile.username'), user.username],
        [t('profile.email'), email],
        [t('profile.team'), user.team?.name],
        [t('profile.affiliation'), affiliation],
        [t('profile.location'), location],
        [t('profile.phone'), phone],
        [t('profile.about'), description],
        ...links.map(([name, url]): Row => [name, url && <OutsideLink key={name} url={url} />]),
        ...more,
      ]}
    />
  );
}
