import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';

const PROVIDERS = { postgres: 'postgresql', sqlite: 'sqlite', mysql: 'mysql' };

const ADAPTERS = {
  postgres: (url) => new PrismaPg({ connectionString: url }),
  sqlite: (url, options) => new PrismaLibSql({ url, intMode: 'bigint' }, options),
  mysql: (url) => new PrismaMariaDb(url.replace(/^mysql/, 'mariadb')),
};

/** Generates a client for these models into `root`, and connects it to tables that exist. */
export async function openPrisma(dialect, url, models, adapterOptions) {
  mkdirSync('.scratch', { recursive: true });
  const root = resolve(mkdtempSync('.scratch/prisma-'));
  const schema = join(root, 'schema.prisma');
  writeFileSync(
    schema,
    `generator client {
      provider = "prisma-client"
      output = "./client"
    }
    datasource db {
      provider = "${PROVIDERS[dialect]}"
    }
    ${models}`,
  );
  await promisify(execFile)('node_modules/.bin/prisma', ['generate', '--schema', schema], {
    env: { ...process.env, CHECKPOINT_DISABLE: '1' },
  });
  const { PrismaClient } = await import(join(root, 'client/client.ts'));
  const prisma = new PrismaClient({ adapter: ADAPTERS[dialect](url, adapterOptions) });
  const close = () => prisma.$disconnect().finally(() => rmSync(root, { recursive: true }));
  return { prisma, root, close };
}
