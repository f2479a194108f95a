// The demo's stand-in for an operator's app. Its behaviour is in assets/demo.js.

import type { FastifyPluginAsync } from 'fastify';
import { sendAsset, versioned } from '../pages/assets.js';
import { loginPageRedirect } from '../pages/home.js';
import { sendPage } from '../pages/layout.js';
import { Shell } from '../pages/ui/frames.js';
import { Card, Copyable, Facts, Fold, Link, labelOf } from '../pages/ui/parts.js';
import type { Setup } from '../server/load-config.js';
import type { MockProvider } from '../testing/index.js';

const Session = () => (
  <>
    <section class="card" id="signed-out" hidden>
      <h2>Get a token</h2>
      <p>Two mock providers stand in for real ones. At Example Company, Ada is an admin and Ben is not.</p>
      <div class="buttons">
        <Link class="button primary" to="/login">
          Sign in
        </Link>
      </div>
    </section>
    <section class="card" id="signed-in" hidden>
      <header>
        <h2 id="who">Signed in</h2>
        <div class="buttons">
          <button type="button" class="button primary" id="verify">
            Verify
          </button>
          <button type="button" class="button" id="refresh">
            Refresh
          </button>
          <button type="button" class="button" id="logout">
            Log out
          </button>
        </div>
      </header>
      <p class="note plain" id="result" role="status">
        Passmint minted this JWT for you. These are its claims.
      </p>
      <pre id="claims" />
      <Fold title="The token itself">
        <pre id="token" />
      </Fold>
    </section>
  </>
);

const MoreToTry = ({ url, spare }: { url: string; spare: MockProvider }) => (
  <Card title="More to try">
    <p>
      Open <a href="/wiki">the example wiki</a>, an OpenID Connect client, to see single sign-on and single logout.
    </p>
    <p>
      On <Link to="/account">your account page</Link>, connect the other provider or make an API key.
    </p>
    <p>
      Get a token in a terminal: <Copyable>npx passmint login {url}</Copyable>
    </p>
    <p>
      As Ada, open <Link to="/console">the console</Link> and add this third mock provider. It works with no restart.
    </p>
    <Facts
      rows={Object.entries(spare.fields).map(([name, value]) => [
        labelOf(name),
        <Copyable key={name}>{value}</Copyable>,
      ])}
    />
  </Card>
);

/** `spare` is a provider that is not set up, for adding in the console. */
export const demoHome =
  (config: Setup, spare: MockProvider): FastifyPluginAsync =>
  async (app) => {
    const title = 'Passmint demo';
    const menu = [
      <Link key="console" to="/console">
        Console
      </Link>,
      <Link key="account" to="/account">
        Account
      </Link>,
    ];
    const body = (
      <Shell title={title} about="This page plays your app. Everything is thrown away when the demo stops." menu={menu}>
        <noscript>This page needs JavaScript. Passmint's own pages do not.</noscript>
        <Session />
        <MoreToTry url={config.baseUrl} spare={spare} />
      </Shell>
    );
    app.get('/', (request, reply) =>
      // Cookies belong to one host name, so a login has to start on the one that it comes back to.
      request.hostname === '127.0.0.1'
        ? reply.redirect(config.baseUrl)
        : sendPage({ config }, reply, { title, body, forOperators: true, script: `/${versioned('demo.js')}` }),
    );
    app.get('/demo.js', (_request, reply) => sendAsset(reply, 'demo.js'));
    loginPageRedirect(app, { config });
  };
