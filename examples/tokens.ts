import { randomBytes } from 'node:crypto';
import { inArray } from 'drizzle-orm';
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
  const [user] = await usersOf([await verifyToken(header.replace(/^Bearer /i, ''))], db);
  return user ?? null;
}

/** Memberships are read each time, so a change to their table needs no invalidation. */
export async function usersOf(claims: readonly Claims[], db: Database): Promise<User[]> {
  const ids = claims.map(({ sub }) => sub);
  const rows = await db
    .select()
    .from(memberships)
    .where(inArray(memberships.userId, ids))
    .orderBy(memberships.type, memberships.id);
  return claims.map(({ sub, roles, only }) => ({
    id: sub,
    roles,
    onlyPermissions: only,
    memberships: rows.filter(({ userId }) => userId === sub),
  }));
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
