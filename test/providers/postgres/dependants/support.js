/** For `skipUnless`. */
export const since =
  (major) =>
  ({ version }) =>
    version[0] >= major;

/** Roles belong to the server, which all cases share. */
export const roles = 'DO $$BEGIN CREATE ROLE clerk; EXCEPTION WHEN duplicate_object THEN END$$;';
