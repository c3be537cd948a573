import { randomBytes } from 'node:crypto';
import { eq } from 'drizzle-orm';
import type { PermissionName, User } from 'fieldgate';
import { GraphQLError } from 'graphql';
import { jwtVerify, SignJWT } from 'jose';
import type { Database } from './openDatabase.js';
import { memberships } from './tables.js';

export type Claims = {
  /** The user's id. */
  sub: string;
  /** Site roles. Group roles are in the table of memberships. */
  roles: string[];
  /** The token's ceiling: it holds no other permission, whatever its user's roles. */
  only?: PermissionName[];
};

// Made at start, so no token outlives the process.
const key = randomBytes(32);

export function signToken(claims: Claims): Promise<string> {
  return new SignJWT(claims)
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('24h')
    .sign(key);
}

/** The caller of a request: null if it has no token, and an error if it has a bad one. */
export async function userOf(request: Request, db: Database): Promise<User | null> {
  const header = request.headers.get('authorization');
  if (!header) return null;
  const { sub, roles, only } = await verifyToken(header.replace(/^Bearer /i, ''));
  return {
    id: sub,
    roles,
    onlyPermissions: only,
    // Read for each operation, so a change to this table needs no invalidation.
    memberships: await db
      .select()
      .from(memberships)
      .where(eq(memberships.userId, sub))
      .orderBy(memberships.type, memberships.id),
  };
}

async function verifyToken(token: string): Promise<Claims> {
  try {
    return (await jwtVerify<Claims>(token, key, { algorithms: ['HS256'] })).payload;
  } catch {
    throw new GraphQLError('The token is not valid. Each start of the example prints new ones.', {
      extensions: { code: 'UNAUTHENTICATED', http: { status: 401 } },
    });
  }
}
