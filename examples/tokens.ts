import { randomBytes } from 'node:crypto';
import type { User } from 'fieldgate';
import { GraphQLError } from 'graphql';
import { jwtVerify, SignJWT } from 'jose';

// Made at start, so no token outlives the process.
const key = randomBytes(32);

export function signToken(id: string, roles: string[]): Promise<string> {
  return new SignJWT({ roles })
    .setProtectedHeader({ alg: 'HS256' })
    .setSubject(id)
    .setExpirationTime('24h')
    .sign(key);
}

/** The caller of a request: null if it has no token, and an error if it has a bad one. */
export async function userOf(request: Request): Promise<User | null> {
  const header = request.headers.get('authorization');
  if (!header) return null;
  try {
    const token = header.replace(/^Bearer /i, '');
    const { payload } = await jwtVerify<{ sub: string; roles: string[] }>(token, key, {
      algorithms: ['HS256'],
    });
    return { id: payload.sub, roles: payload.roles };
  } catch {
    throw new GraphQLError('The token is not valid. Each start of the example prints new ones.', {
      extensions: { code: 'UNAUTHENTICATED', http: { status: 401 } },
    });
  }
}
