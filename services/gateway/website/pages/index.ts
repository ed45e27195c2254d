// Every page of the website. To add one, export its `Routes` here.
export { conversationRoutes } from "./conversation.ts";
export { homeRoutes } from "./home.ts";
export { joinRoutes } from "./join.ts";
export { membersRoutes } from "./members.ts";
export { namespaceRoutes } from "./namespace.ts";
export { referenceRoutes } from "./reference.ts";
export { settingsRoutes } from "./settings/routes.ts";
export { shareRoutes } from "./share.ts";
export { signInRoutes } from "./sign-in.ts";
export { siteRoutes } from "./site.ts";
