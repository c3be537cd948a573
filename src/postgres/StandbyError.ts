export class StandbyError extends Error {
  constructor() {
    super('The database is a standby, which may lack a revoke. Connect to the primary.');
  }
}
