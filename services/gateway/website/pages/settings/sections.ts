// Every section of Settings. To add one, export its `Section` here.

export { accountSection } from "./account.ts";
export { importsSection } from "./imports.ts";
export { keysSection } from "./keys.ts";
export { profileSection } from "./profile.ts";
export { sourcesSection } from "./sources.ts";
export { tagsSection } from "./tags.ts";
export { toolsSection } from "./tools.ts";
