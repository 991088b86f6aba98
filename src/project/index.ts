export { providerNames } from '../support/engines.ts';
export { TrueupError } from '../support/errors.ts';
export { packagePath } from '../support/package-root.ts';
export { CONFIG_NAME, repositoryRoot } from './config/find.ts';
export { isUnsettled, openProject, type Project } from './project.ts';
export { CONCURRENCY, millisecondsOf } from './settings.ts';
