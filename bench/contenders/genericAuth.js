import { REQUIRES_SCOPES_DIRECTIVE_SDL, useGenericAuth } from '@envelop/generic-auth';
import { permissionOf, sdl } from '../workloads.js';
import { schemaOf } from './unguarded.js';

/** It decides before execution, so it has no rule on a row. */
export default (world) => ({
  schema: schemaOf(world, [
    REQUIRES_SCOPES_DIRECTIVE_SDL,
    sdl({ onField: (field) => `@requiresScopes(scopes: [["${permissionOf(field)}"]])` }),
  ]),
  plugins: [
    useGenericAuth({
      mode: 'protect-granular',
      resolveUserFn: ({ user }) => user,
      rejectUnauthenticated: false,
    }),
  ],
});
