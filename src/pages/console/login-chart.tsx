import { toIso } from '../../base/time.js';
import type { Day } from '../../manage/overview.js';
import { formatCount } from '../ui/parts.js';

const dayName = (start: number, style: Intl.DateTimeFormatOptions = { day: 'numeric', month: 'short' }) =>
  new Date(start).toLocaleDateString('en', { ...style, timeZone: 'UTC' });

/** A round number that is at least `highest`, and whose half is whole. */
function scaleFor(highest: number): number {
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(highest, 1)));
  const steps = [2, 4, 6, 8, 10].map((step) => step * magnitude);
  return steps.find((step) => step >= highest) ?? highest;
}

/** The heights are SVG attributes, since the CSP allows no inline styles. */
function Bar({ start, logins, failures, scale }: Day & { scale: number }) {
  const share = (count: number) => (count ? Math.max(1, (100 * count) / scale) : 0);
  const [good, bad] = [share(logins), share(failures)];
  return (
    <div title={`${dayName(start)}: ${formatCount(logins)} succeeded, ${formatCount(failures)} failed`}>
      <svg viewBox="0 0 10 100" preserveAspectRatio="none" aria-hidden="true">
        <rect class="succeeded" y={100 - good} width="10" height={good} />
        <rect class="failed" y={100 - good - bad} width="10" height={bad} />
      </svg>
      <span>{dayName(start, { day: 'numeric' })}</span>
    </div>
  );
}

/** Screen readers get the same figures as a list. */
export function LoginChart({ days }: { days: Day[] }) {
  const scale = scaleFor(Math.max(...days.map(({ logins, failures }) => logins + failures)));
  return (
    <>
      <div class="chart" aria-hidden="true">
        <div class="scale">
          {[scale, scale / 2, 0].map((count) => (
            <span key={count}>{count.toLocaleString('en', { notation: 'compact' })}</span>
          ))}
        </div>
        {days.map((day) => (
          <Bar key={day.start} {...day} scale={scale} />
        ))}
      </div>
      <ul class="unseen">
        {days.map(({ start, logins, failures }) => (
          <li key={start}>
            {toIso(start).slice(0, 10)}: {logins} succeeded, {failures} failed
          </li>
        ))}
      </ul>
    </>
  );
}

export const ChartLegend = () => (
  <p class="legend" aria-hidden="true">
    <span class="succeeded">Succeeded</span>
    <span class="failed">Failed</span>
  </p>
);
