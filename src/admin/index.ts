export { adminFields, type AdminFieldsOptions } from './adminFields.js';
export { type AdminPageOptions, useAdminPage } from './useAdminPage.js';
