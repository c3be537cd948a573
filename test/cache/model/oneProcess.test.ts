import { it, onTestFinished } from 'vitest';
import { startApplication } from './application.js';
import { checkModel } from './checkModel.js';

it('gives no answer that an uncached evaluator could not, however things interleave', async () => {
  const { now } = Date;
  onTestFinished(() => void (Date.now = now));
  await checkModel(async (world) => [await startApplication(world)], 100);
});
