/** A host on which people cannot add a tag to their page, and the setting that it puts in the page's description. */
interface HostedBlog {
  name: string;
  domain: string;
  setting: string;
}

export const HOSTED_BLOGS: HostedBlog[] = [
  { name: "WordPress.com", domain: "wordpress.com", setting: "the site's tagline, in the general settings" },
  { name: "Substack", domain: "substack.com", setting: "the publication's short description, in its settings" },
  { name: "Tumblr", domain: "tumblr.com", setting: "the blog's description, under its appearance" },
  { name: "Blogger", domain: "blogspot.com", setting: "the search description, under Meta tags in the settings" },
  { name: "Ghost", domain: "ghost.io", setting: "the site's description, in the general settings" },
  { name: "Bear Blog", domain: "bearblog.dev", setting: "the home page's meta description" },
  { name: "Mataroa", domain: "mataroa.blog", setting: "the blog's byline, in its settings" },
  { name: "Medium", domain: "medium.com", setting: "your profile's short bio" },
];

/** The known host of which this site is a subdomain. */
export function hostedBlogOf(siteUrl: string): HostedBlog | undefined {
  const { hostname } = new URL(siteUrl);
  return HOSTED_BLOGS.find(({ domain }) => hostname.endsWith(`.${domain}`));
}
