import type { User } from '../../store/users.js';
import { Brand } from '../ui/frames.js';
import { Avatar, Icon, type IconName } from '../ui/icons.js';
import { Link } from '../ui/parts.js';

/** In the order of the menu. A section's pages are below `/console/{its name}`. */
export const SECTIONS = {
  overview: { label: 'Overview', icon: 'dashboard', group: '' },
  providers: { label: 'Providers', icon: 'enter', group: '' },
  users: { label: 'Users', icon: 'user', group: 'People' },
  teams: { label: 'Teams', icon: 'team', group: 'People' },
  connections: { label: 'Connections', icon: 'link', group: 'People' },
  sessions: { label: 'Sessions', icon: 'screen', group: 'People' },
  sites: { label: 'Sites', icon: 'globe', group: 'Applications' },
  clients: { label: 'Clients', icon: 'app', group: 'Applications' },
  resources: { label: 'Resources', icon: 'server', group: 'Applications' },
  workloads: { label: 'Workloads', icon: 'cube', group: 'Applications' },
  keys: { label: 'Signing keys', icon: 'key', group: 'Security' },
  audit: { label: 'Audit log', icon: 'list', group: 'Security' },
} satisfies Record<string, { label: string; icon: IconName; group: string }>;

export type Section = keyof typeof SECTIONS;

export const sectionPath = (section: string) => (section === 'overview' ? '/console' : `/console/${section}`);

const GROUPS = [...new Set(Object.values(SECTIONS).map(({ group }) => group))];

/** A console link's session has no user. */
function SignedIn({ user }: { user?: User }) {
  const name = user ? (user.profile.display_name ?? user.username) : 'Console link';
  const who = (
    <>
      <Avatar name={name} />
      <span>
        <span class="unseen">Signed in as </span>
        <strong>{name}</strong>
        <small>{user?.username ?? 'Temporary access'}</small>
      </span>
    </>
  );
  return (
    <div class="signed-in">
      {user ? (
        <Link to="/account" class="named">
          {who}
          <span class="unseen">Your account</span>
        </Link>
      ) : (
        <div class="named">{who}</div>
      )}
      <Link to="/logout">
        <Icon name="leave" />
        Sign out
      </Link>
    </div>
  );
}

/** On a narrow screen the menu is a popover, which opens without a script. */
export const Navigation = ({ current, user }: { current: Section; user?: User }) => (
  <header class="rail">
    <a class="skip" href="#content">
      Skip to content
    </a>
    <Brand />
    <button type="button" class="button" popovertarget="menu">
      <Icon name="menu" />
      Menu
    </button>
    <nav id="menu" popover="auto" aria-label="Console">
      {GROUPS.map((title) => (
        <div key={title}>
          {title && <p>{title}</p>}
          {Object.entries(SECTIONS)
            .filter(([, { group }]) => group === title)
            .map(([name, { label, icon }]) => (
              <Link key={name} to={sectionPath(name)} aria-current={name === current ? 'page' : undefined}>
                <Icon name={icon} />
                {label}
              </Link>
            ))}
        </div>
      ))}
      <SignedIn user={user} />
    </nav>
  </header>
);
