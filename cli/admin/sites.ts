import { plural } from "../../shared/contracts/plural.ts";
import type { Admin } from "./instance.ts";
import { type ListOptions, printList, row } from "./output.ts";

interface Member {
  site_id: string;
  site_url: string;
  title: string | null;
  joined_at: Date;
  banned: boolean;
  rewebs: number;
  last_reweb_at: Date | null;
}

export async function run({ sql }: Admin, options: ListOptions): Promise<void> {
  const members = await sql<Member[]>`
    select site_id, site_url, title, joined_at, banned, coalesce(rewebs, 0) as rewebs, last_reweb_at
    from identity.sites left join (
      select site_id, count(*)::int as rewebs, max(at) as last_reweb_at from ingest.rewebs group by site_id
    ) activity using (site_id)
    order by joined_at desc, site_id desc`;

  printList(members, options, 'There are no members yet. "reweb admin add-site" makes one.', (member) => {
    const { site_url, title, joined_at, banned, rewebs, last_reweb_at } = member;
    const last = last_reweb_at && `last ${dayOf(last_reweb_at)}`;
    return row(
      site_url,
      banned ? "banned" : "member",
      `joined ${dayOf(joined_at)}`,
      plural(rewebs, "reweb"),
      last,
      title,
    );
  });
}

function dayOf(time: Date): string {
  return time.toISOString().slice(0, "2000-01-01".length);
}
