import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { needs } from './needs.js';

const executablePath = process.env.PATH.split(delimiter)
  .map((path) => join(path, 'chromium'))
  .find((path) => existsSync(path));

export const hasChromium = needs(executablePath, 'chromium');

export async function newPage() {
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  return browser.newPage();
}
