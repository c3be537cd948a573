import { connect } from '../../fixtures/rpc.js';
import { startApplication } from './application.js';

const methods = {
  start: async (redis) => void Object.assign(methods, await startApplication(world, redis)),
  settle: () => new Promise((resolve) => setImmediate(resolve)),
};
const world = connect(process, methods);
