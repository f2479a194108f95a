// Icons are drawn inline, so that they cost no request and take the colour of their text.
import type { Preset } from '../../providers/preset.js';

const circle = (x: number, y: number, radius: number) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** Outlines in a 24 by 24 box. */
const OUTLINES = {
  alert: 'M12 4 3 19.5h18zM12 10v4.5M12 17v.01',
  app: 'M4 5h16v14H4zM4 9.5h16M7 7.25v.01',
  check: 'm5 12.5 4.5 4.5L19 7.5',
  clock: `${circle(12, 12, 8.5)}M12 7.5V12l3 2`,
  copy: 'M9 9h11v11H9zM5.5 15H4V4h11v1.5',
  cross: 'm6.5 6.5 11 11m0-11-11 11',
  cube: 'm12 3 8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9',
  dashboard: 'M4 4h6.5v9H4zM4 16.5h6.5V20H4zM13.5 4H20v3.5h-6.5zM13.5 11H20v9h-6.5z',
  enter: 'M14 4h6v16h-6M4 12h11m-4-4 4 4-4 4',
  globe: `${circle(12, 12, 8.5)}M3.5 12h17M12 3.5c-4.5 4.5-4.5 12.5 0 17 4.5-4.5 4.5-12.5 0-17`,
  key: `${circle(8, 16, 4)}M11 13l8.5-8.5M16 8l3 3`,
  leave: 'M10 4H4v16h6M9 12h11m-4-4 4 4-4 4',
  link: 'm9.5 14.5 5-5M11 7l1.5-1.5a4.2 4.2 0 0 1 6 6L17 13M13 17l-1.5 1.5a4.2 4.2 0 0 1-6-6L7 11',
  list: 'M9 6h11M9 12h11M9 18h11M4.5 6v.01M4.5 12v.01M4.5 18v.01',
  menu: 'M4 7h16M4 12h16M4 17h16',
  screen: 'M3.5 5h17v11h-17zM9 20h6M12 16v4',
  server: 'M4 4.5h16v6H4zM4 13.5h16v6H4zM7.5 7.5v.01M7.5 16.5v.01',
  team: `${circle(9, 8.5, 3.5)}M2.5 20a6.5 5 0 0 1 13 0M16 5.2a3.5 3.5 0 0 1 0 6.6M18 15.5c2 .8 3.5 2.3 3.5 4.5`,
  user: `${circle(12, 8, 4)}M4.5 20.5a7.5 5.5 0 0 1 15 0`,
};

export type IconName = keyof typeof OUTLINES;

export const Icon = ({ name }: { name: IconName }) => (
  <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
    <path d={OUTLINES[name]} />
  </svg>
);

function isLight(hex: string): boolean {
  const [red = 0, green = 0, blue = 0] = Buffer.from(hex, 'hex');
  return 0.299 * red + 0.587 * green + 0.114 * blue > 170;
}

/** The style sheet has five colours, and a name always gets the same one. */
const initialOf = (name: string) => ({
  'data-initial': /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? '?',
  'data-hue': Buffer.from(name).reduce((sum, byte) => sum + byte, 0) % 5,
});

/** A provider's mark on its own colour, or its initial if it has none. */
export function ProviderIcon({ icon, label }: { icon?: Preset['icon']; label: string }) {
  if (!icon) return <span class="mark" aria-hidden="true" {...initialOf(label)} />;
  return (
    <svg class="mark" viewBox="-8 -8 40 40" aria-hidden="true">
      <rect x="-8" y="-8" width="40" height="40" fill={`#${icon.hex}`} />
      <path d={icon.path} fill={isLight(icon.hex) ? '#15211d' : '#fff'} />
    </svg>
  );
}

/** An initial and no picture, since a picture would tell its host who looks at the page. */
export const Avatar = ({ name }: { name: string }) => (
  <span class="mark avatar" aria-hidden="true" {...initialOf(name)} />
);
