import type { PageParts } from "../key-parts.ts";
import { isListed, names, onSites } from "../site-patterns.ts";
import { plainName } from "../trackers.ts";

// All names are in lower case, and add to version 1's. One is listed for every site only if none chooses a page by it.
const READER_IDS = names(`
  bxid cndid hasha hashb hashc esrc sfmc_sub sfmc_j sfmc_s sfmc_l sfmc_jb sfmc_mid sfmc_u et_cid et_mid elq elqcst
  elqak elq_cid elq_mid sc_eh sc_llid sc_lid sc_uid sc_customer ea.tracking.id ea.url.id emci emdi email_referrer lctg
  bbeml cm_ven cm_mmc _gac igsh last_resource_guid carta-url sh_kit __readwiselocation`);

const CONDE_NAST = `
  allure.com architecturaldigest.com arstechnica.com bonappetit.com cntraveler.com cntraveller.com epicurious.com
  glamour.com gq.com gq-magazine.co.uk newyorker.com pitchfork.com self.com tatler.com teenvogue.com them.us
  vanityfair.* vogue.* wired.*`;

const SITE_TRACKERS = [
  // Elsewhere `mbid` may be a MusicBrainz id.
  onSites(CONDE_NAST, "mbid"),
  onSites("mailchi.mp campaign-archive.com campaign-archive1.com campaign-archive2.com list-manage.com", "e"),
  onSites("substack.com", "token j"),
  onSites("beehiiv.com", "jwt_token"),
  onSites("tiktok.com", "_d sec_uid sec_user_id user_id share_author_id share_item_id social_share_type checksum"),
  onSites("ebay.*", "ssspo sssrc ssuid widget_ver media euid bu"),
  onSites("facebook.com", "notif_id notif_t extid wtsid"),
  onSites("linkedin.com", "lici loid origintrackingid"),
  onSites("quora.com", "srid share ch oid target_type"),
  onSites("pinterest.*", "invite_code sender sfo"),
  onSites("bilibili.com", "mid buvid up_id unique_k share_tag share_from bbid"),
  onSites("music.163.com", "userid uct uct2"),
  onSites("mp.weixin.qq.com", "sharer_shareid sharer_sharetime sharer_shareinfo sharer_shareinfo_first uin exportkey"),
  onSites("docs.google.com drive.google.com", "ouid"),
];

/** Codes that let a reader past a paywall. The link needs them, but they do not choose the page. */
const GIFT_CODES = names("unlocked_article_code pwapi_token giftcopy");
const SITE_GIFT_CODES = [
  onSites("medium.com", "sk"),
  onSites("wsj.com barrons.com marketwatch.com", "st"),
  onSites("bloomberg.com", "accesstoken"),
  onSites("ft.com", "accesstoken sharetype token"),
  onSites("theatlantic.com haaretz.com foreignaffairs.com", "gift"),
  onSites("economist.com", "giftid"),
  onSites("theverge.com vox.com", "view_token"),
  onSites("spiegel.de", "gifttoken sara_ref"),
  onSites("foreignpolicy.com", "gifting_article tpcc"),
  onSites("zeit.de", "freebie"),
  onSites("lemonde.fr", "random"),
  onSites("thetimes.com thetimes.co.uk", "sharetoken gift"),
  onSites("nature.com", "sharing_token"),
  onSites("xiaohongshu.com", "xsec_token xsec_source"),
];

/** Medium's friend link, which publications on their own domains have too. */
const FRIEND_LINK = /^sk=[\da-f]{32}$/;
/** Ghost adds the linking site's name to every outgoing link. */
const REFERRING_SITE = /^ref=(?:[\w-]+\.)+(?:com|org|net|io|co|blog|news)$/;

export function isTracker(name: string, host: string): boolean {
  return READER_IDS.has(name) || isListed(SITE_TRACKERS, name, host);
}

export function isGiftCode(name: string, host: string): boolean {
  return GIFT_CODES.has(name) || isListed(SITE_GIFT_CODES, name, host);
}

/** Leaves out of the key what stays in the link without choosing the page. */
export function withoutAccessCodes(page: PageParts): PageParts {
  if (page.pairs.length === 0) return page;
  const isMediumStory = /-[\da-f]{10,12}$/.test(page.path);
  const choosesPage = (pair: string) =>
    !isGiftCode(plainName(pair), page.host) && !(isMediumStory && FRIEND_LINK.test(pair)) && !REFERRING_SITE.test(pair);
  return { ...page, pairs: page.pairs.filter(choosesPage) };
}
