import type { ComponentChildren } from 'preact';
import type { User } from '../../store/users.js';
import { Badge, Facts, labelOf, OutsideLink } from '../ui/parts.js';

type Row = [name: string, value: ComponentChildren];

/** The avatar is a link and no image, which would tell its host who looks at the page. */
export function Profile({ user, more }: { user: User; more: Row[] }) {
  const { display_name, affiliation, location, phone, description, profile_url, avatar_url, urls } = user.profile;
  const links = Object.entries({ ...urls, profile: profile_url, picture: avatar_url });
  const email = user.email && (
    <>
      {user.email} {user.email_verified ? <Badge tone="good">Verified</Badge> : <Badge>Not verified</Badge>}
    </>
  );
  return (
    <Facts
      rows={[
        ['Name', display_name],
        ['Username', user.username],
        ['Email', email],
        ['Team', user.team?.name],
        ['Affiliation', affiliation],
        ['Location', location],
        ['Phone', phone],
        ['About', description],
        ...links.map(([name, url]): Row => [labelOf(name), url && <OutsideLink key={name} url={url} />]),
        ...more,
      ]}
    />
  );
}
