/** A network feed's title. The name tells one reweb's feeds from another's, so the default name is left out. */
export function titleOn(instanceName: string, title: string): string {
  return instanceName === "reweb" ? title : `${title} on ${instanceName}`;
}
