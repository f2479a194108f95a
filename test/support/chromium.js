import { chromium } from 'playwright-core';
import { afterAll, onTestFinished } from 'vitest';
import { findProgram, needs } from './machine.js';

// Without these, Chromium calls its maker's servers.
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--disable-gpu',
];
const LOOPBACK_ONLY =
  '--host-resolver-rules=MAP *.test 127.0.0.1, MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost';

/** Call it at the top of a file. It gives the function that opens a page with a new profile. */
export function useChromium() {
  const executablePath = needs(
    process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome'),
    'Chromium on PATH, or in CHROMIUM',
  );
  let browser;
  afterAll(async () => (await browser)?.close());

  return async (options) => {
    browser ??= chromium.launch({ executablePath, args: [...QUIET, LOOPBACK_ONLY] });
    const context = await (await browser).newContext(options);
    onTestFinished(() => context.close());
    return context.newPage();
  };
}

/** The first message of a WebSocket that the page opens to its own host. */
export const socketGreeting = (page) =>
  page.evaluate(
    () =>
      new Promise((resolve, reject) => {
        const socket = new WebSocket(`wss://${location.host}/socket`);
        socket.onmessage = ({ data }) => resolve(data, socket.close());
        socket.onerror = reject;
      }),
  );
