export { type FieldgateCodegenConfig, plugin } from './plugin.js';
