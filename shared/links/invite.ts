interface InviteText {
  code: string;
  /** The reweb that a link leads to. A bare code names none. */
  server?: string;
}

export function inviteLink(publicUrl: string, code: string): string {
  return `${publicUrl}/join?invite=${code}`;
}

/** Reads an invite as people paste it: the code, or the whole link. */
export function parseInvite(typed: string): InviteText {
  const text = typed.trim();
  const [, base, code] = /^(\S*)\/join\/?\?(?:\S*&)?invite=(\w+)/.exec(text.slice(0, 2000)) ?? [];
  if (code === undefined) return { code: text };
  return { code, server: base && /^https?:\/\//.test(base) ? base : undefined };
}
