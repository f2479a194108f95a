// Colours as `#rrggbb`, and their contrast as WCAG 2 defines it.

const channelsOf = (color: string) => [...Buffer.from(color.slice(1), 'hex')];
const toColor = (channels: number[]) => `#${Buffer.from(channels.map(Math.round)).toString('hex')}`;

/** Takes `#1d4ed8` or `#14d`, with or without the `#`, and `rgb(29, 78, 216)`. */
export function parseColor(text: string): string | undefined {
  const hex = /^#?([\da-f]{3}|[\da-f]{6})$/i.exec(text)?.[1]?.toLowerCase();
  if (hex) return `#${hex.length === 3 ? hex.replace(/./g, '$&$&') : hex}`;
  const channels = /^rgb\( *(\d+)[ ,]+(\d+)[ ,]+(\d+) *\)$/i.exec(text)?.slice(1).map(Number);
  return channels?.every((channel) => channel <= 255) ? toColor(channels) : undefined;
}

function luminance(color: string): number {
  const [red = 0, green = 0, blue = 0] = channelsOf(color)
    .map((channel) => channel / 255)
    .map((share) => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(one: string, other: string): number {
  const [a, b] = [luminance(one) + 0.05, luminance(other) + 0.05];
  return Math.max(a / b, b / a);
}

/** Black or white. On any colour, the better of the two has a contrast of at least 4.58. */
export const textColorOn = (background: string): string =>
  contrast(background, '#ffffff') >= contrast(background, '#000000') ? '#ffffff' : '#000000';

/** A little above the 4.5 that WCAG asks of text, since tools round differently. */
const READABLE = 4.6;
const STEPS = 50;

/** The colour, darkened or lightened only as far as it takes to be read on the background. */
export function readableOn(background: string, color: string): string {
  const extreme = textColorOn(background);
  const [goal = 0] = channelsOf(extreme);
  for (let step = 0; step < STEPS; step++) {
    const mixed = toColor(channelsOf(color).map((channel) => channel + ((goal - channel) * step) / STEPS));
    if (contrast(mixed, background) >= READABLE) return mixed;
  }
  return extreme;
}
