import { isListed, names, onSites } from "../site-patterns.ts";

// All names are in lower case. One belongs in a list for every site only if no site uses it to choose a page.
const CLICK_IDS = `
  fbclid gclid gclsrc dclid gbraid wbraid gad_source gad_campaignid srsltid msclkid yclid ysclid ymclid twclid ttclid
  li_fat_id rdt_cid sccid epik igshid mibextid irclickid irgwc cjevent cjdata awc ranmid raneaid ransiteid sscid
  tblci dicbo obclid ob_click_id rb_clickid wickedid zanpid s_kwcid ef_id qclid _branch_match_id _branch_referrer`;
const MAIL_IDS = `
  mc_cid mc_eid mc_tc _hsenc _hsmi __hssc __hstc __hsfp hsctatracking mkt_tok vero_id vero_conv ml_subscriber
  ml_subscriber_hash ck_subscriber_id oly_anon_id oly_enc_id _kx _ke __s _bhlid elqtrackid elqtrack elqaid elqat
  elqcampaignid sfmc_id sfmc_activityid et_rid spmailingid spuserid spjobid spreportid dm_i vgo_ee ss_email_id
  bsft_clkid bsft_uid bsft_eid bsft_mid bsft_aaid bsft_ek _bta_tid _bta_c omnisendcontactid`;
const ANALYTICS = `
  _ga _gl _openstat xtor s_cid adobe_mc ncid wt_mc wt_zmc wt.mc_id wt.tsrc echobox __twitter_impression ref_src
  guccounter guce_referrer guce_referrer_sig fb_action_ids fb_action_types fb_ref fb_source action_object_map
  action_type_map action_ref_map pk_campaign pk_kwd pk_keyword pk_source pk_medium pk_content pk_cid pk_vid
  piwik_campaign piwik_kwd at_campaign at_campaign_type at_medium at_format at_link_id at_link_origin at_link_type
  at_ptr_name at_bbc_team at_custom1 at_custom2 at_custom3 at_custom4 ns_campaign ns_mchannel ns_source ns_linkname
  ns_fee itm_source itm_medium itm_campaign itm_content itm_term ga_source ga_medium ga_campaign ga_content ga_term
  hsa_acc hsa_ad hsa_cam hsa_grp hsa_kw hsa_mt hsa_net hsa_src hsa_tgt hsa_ver hsa_la hsa_ol`;

const TRACKERS = names(CLICK_IDS + MAIL_IDS + ANALYTICS);

/** Campaign tags. On maps, `utm_zone` and the like are coordinates. */
const TRACKER_FAMILIES = /^(?:utm_(?!(?:zone|[xyen]|east(?:ing)?|north(?:ing)?)$)|mtm_|matomo_)/;

/** Names that track only on these domains and their subdomains. */
const SITE_TRACKERS = [
  onSites(
    "youtube.com youtu.be youtube-nocookie.com",
    "si is feature pp ab_channel embeds_referring_euri source_ve_path",
  ),
  onSites("x.com twitter.com", "s t ref_url cxt"),
  onSites("instagram.com", "igsh ig_rid ig_mid"),
  onSites("threads.net threads.com", "xmt igsh slof"),
  onSites("facebook.com", "__tn__ __cft__[0] __xts__[0] fref hc_ref sfnsn rdid share_url paipv eav"),
  onSites("spotify.com", "si dl_branch nd dlsi"),
  onSites("soundcloud.com", "si ref"),
  onSites("tiktok.com", "_r _t is_from_webapp sender_device sender_web_id web_id share_app_id share_link_id u_code"),
  onSites("reddit.com", "share_id rdt ref ref_source ref_campaign correlation_id"),
  onSites("linkedin.com", "trk trkinfo trkemail trackingid refid lipi licu rcm midtoken midsig eid otptoken"),
  onSites("medium.com", "source"),
  onSites("substack.com", "r triedredirect isfreemail"),
  onSites("nytimes.com", "smid smtyp sgrp emc nl referringsource regi_id segment_id instance_id user_id"),
  onSites("theguardian.com", "cmp"),
  onSites("bloomberg.com", "srnd sref cmpid leadsource"),
  onSites("wsj.com", "mod reflink"),
  onSites("msn.com", "ocid cvid ei"),
  onSites("imdb.com", "ref_"),
  onSites("github.com", "email_source email_token notification_referrer_id"),
  onSites("steampowered.com", "snr"),
  onSites("bilibili.com", "spm_id_from vd_source share_source share_medium share_plat share_session_id from_spmid"),
  onSites("aliexpress.com taobao.com tmall.com", "spm scm pvid algo_pvid algo_exp_id aff_trace_key"),
  onSites("etsy.com", "ref click_key click_sum"),
  onSites("wikipedia.org", "wprov"),
  onSites("ebay.*", "_trkparms _trksid mkcid mkevt mkrid campid toolid amdata"),
  onSites(
    "amazon.*",
    `ref ref_ tag ascsubtag linkcode linkid qid sr crid sprefix dib dib_tag content-id social_share pd_rd_i pd_rd_r
     pd_rd_w pd_rd_wg pf_rd_i pf_rd_m pf_rd_p pf_rd_r pf_rd_s pf_rd_t`,
  ),
  onSites("google.*", "ved ei sxsrf gs_lp gs_lcp gs_lcrp sca_esv usp"),
];

export function isTracker(name: string, host: string): boolean {
  return TRACKERS.has(name) || TRACKER_FAMILIES.test(name) || isListed(SITE_TRACKERS, name, host);
}
