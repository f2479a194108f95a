export const whole = (number) => Math.round(number).toLocaleString('en');

/** A row whose measure must be at least, or at most, its goal. */
function row(bound, work, goal, unit, value, figures = '') {
  const met = bound === 'at least' ? value >= goal : value <= goal;
  const shown = unit.startsWith('×') ? `${value.toFixed(2)}×` : value.toFixed(value < 100 ? 1 : 0);
  return `| ${work} | ${bound} ${goal}${unit} | ${shown}${met ? '' : ', **missed**'} | ${figures} |`;
}

export const atLeast = (...cells) => row('at least', ...cells);
export const atMost = (...cells) => row('at most', ...cells);

const rates = (result, name, peer) => `${whole(result.value(name))} against ${whole(result.value(peer))} a second`;

/** The ratio of two contestants' rates, with both rates beside it. */
export const faster = (result, work, goal, name, peer) =>
  atLeast(work, goal, `× ${peer}`, result.ratio(name, peer), rates(result, name, peer));

/** The same with no goal. */
export const forScale = (result, work, name, peer) =>
  `| ${work} | none | ${result.ratio(name, peer).toFixed(2)}× ${peer} | ${rates(result, name, peer)} |`;
