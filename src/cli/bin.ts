#!/usr/bin/env node
import { run } from './run.js';

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const code = await run(process.argv.slice(2), {
  out: (text) => process.stdout.write(text),
  err: (text) => process.stderr.write(text),
});

// The module of --access may hold connections open.
process.stderr.write('', () => process.stdout.write('', () => process.exit(code)));
