export { type KyselyOptions, toKysely } from './toKysely.js';
