import { bareHost } from "../../../shared/links/domain.ts";

/** Hosts whose links exist only to lead to one page elsewhere. */
const SHORTENERS = new Set(
  `a.co aka.ms amzn.eu amzn.to apple.co b23.tv bbc.in bit.ly bitly.com bl.ink bloom.bg buff.ly cnn.it cutt.ly db.tt
  dlvr.it econ.st fb.me flic.kr flip.it g.co goo.gl hubs.la hubs.ly ift.tt is.gd j.mp lnkd.in maps.app.goo.gl n.pr
  nyti.ms on.ft.com on.wsj.com ow.ly pin.it po.st rb.gy rebrand.ly reut.rs s.id share.google shorturl.at spoti.fi
  spotify.link t.co t.ly tiny.cc tinyurl.com tmblr.co trib.al v.gd vm.tiktok.com w.wiki wapo.st wp.me`.split(/\s+/),
);

export type IsShortener = (url: string) => boolean;

/** Knows the usual shorteners, and the operator's `extraHosts`. */
export function shortenerCheck(extraHosts: string[]): IsShortener {
  return (url) => SHORTENERS.has(bareHost(url)) || extraHosts.includes(bareHost(url));
}
