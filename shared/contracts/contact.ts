/** Follows any advice to ask the operator. The website makes a link of it. */
export const HOW_TO_ASK = "See how to reach them at /about.";

/** A message for somebody who is not on the website, and so needs the whole address of /about. */
export function withAboutAddress(message: string, server: string): string {
  return message.replaceAll(HOW_TO_ASK, () => `See how to reach them at ${server}/about`);
}
