import { MINUTE } from '../../src/base/time.js';
import { sweepExpired } from '../../src/server/upkeep.js';
import { recordTime } from '../../src/store/trusted-time.js';

/** Moves the clock, lets it run evenly for the hour after which a jump is believed, and sweeps. */
export async function sweepAfter(app, milliseconds) {
  const service = app.service();
  app.advance(milliseconds);
  for (let minutes = 0; minutes < 60; minutes += 2) {
    await recordTime(service.db, service.clock());
    app.advance(2 * MINUTE);
  }
  await sweepExpired(service);
}
