// The rows of the report. A figure is the median of the rounds, with the lowest and the highest in brackets.
export const whole = (number) => Math.round(number).toLocaleString('en');

const format = (number) => (number >= 100 ? whole(number) : number.toFixed(number >= 10 ? 1 : 2));

export function percentile(numbers, share) {
  const sorted = numbers.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  return (sorted[Math.floor(position)] + sorted[Math.ceil(position)]) / 2;
}

export const spread = (numbers, unit) =>
  `${format(percentile(numbers, 0.5))}${unit} (${format(Math.min(...numbers))} to ${format(Math.max(...numbers))})`;

export const row = (work, measured, peer = '', figure = '', ratio = '') =>
  `| ${[work, measured, peer, figure, ratio].join(' | ')} |`;

const UNITS = { rate: '/s', cpuMs: ' ms', startMs: ' ms', p50Ms: ' ms', p99Ms: ' ms', residentMb: ' MB' };

/** One field of a contestant's results and, if a peer is named, its ratio to the peer's within each round. */
export function compare(rounds, work, name, peer, field = 'rate') {
  const [own, other] = [name, peer].map((who) => rounds.map((round) => round[who]?.[field]));
  if (!peer) return row(work, spread(own, UNITS[field]));
  const ratios = own.map((value, index) => value / other[index]);
  return row(work, spread(own, UNITS[field]), peer, spread(other, UNITS[field]), spread(ratios, '×'));
}
