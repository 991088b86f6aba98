/** The tables that trueup keeps for itself. No plan touches them, and `inspect` leaves them out. */
export const ownTables = { history: 'trueup_migrations', journal: 'trueup_journal', lock: 'trueup_lock' } as const;
