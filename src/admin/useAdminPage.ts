import type { Plugin } from 'graphql-yoga';
import type { AnyAccess } from '../engine/createAccess.js';
import { assertOptions, type OptionRule } from '../support/assertOptions.js';
import { own } from '../support/values.js';
import { engineWithStore } from './adminFields.js';
import { pageFiles } from './generated/page.js';

export interface AdminPageOptions {
  /** Where the page is served. The default is `/permissions`. */
  path?: string;
  /** The path of the GraphQL endpoint, as the browser sees it. The default is Yoga's. */
  endpoint?: string;
}

// Nothing in it can end an HTML attribute or name another host.
const A_PATH: OptionRule = [
  'a path such as /permissions',
  (v) => typeof v === 'string' && /^(\/[\w.~-]+)+$/.test(v),
];

const TYPES = { html: 'text/html', css: 'text/css', js: 'text/javascript' };

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-cache',
};

/** Serves the permissions page. It holds no data: all comes from the guarded `adminFields`. */
export function useAdminPage(access: AnyAccess, options: AdminPageOptions = {}): Plugin {
  engineWithStore(access, 'useAdminPage');
  assertOptions('useAdminPage', options, { path: A_PATH, endpoint: A_PATH });
  const { path = '/permissions' } = options;
  let { endpoint } = options;
  return {
    onYogaInit({ yoga }) {
      endpoint ??= yoga.graphqlEndpoint;
      assertOptions('useAdminPage', { endpoint }, { endpoint: A_PATH });
    },
    onRequest({ request, url, fetchAPI, endResponse }) {
      if (request.method !== 'GET' || !`${url.pathname}/`.startsWith(`${path}/`)) return;
      const name = url.pathname.slice(path.length + 1) || 'index.html';
      const text = own(pageFiles, name);
      if (text === undefined) return;
      const type = own(TYPES, name.slice(name.lastIndexOf('.') + 1));
      const body = text.replaceAll('{{path}}', path).replaceAll('{{endpoint}}', endpoint ?? '');
      endResponse(
        new fetchAPI.Response(body, {
          headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8` },
        }),
      );
    },
  };
}
