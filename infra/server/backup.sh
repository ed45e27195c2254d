#!/bin/sh
# Dumps the database that the PG… variables name into FOLDER, and keeps the latest COUNT dumps there.
set -eu
umask 077

usage() {
  echo "Usage: reweb admin with-database -- sh backup.sh FOLDER COUNT, where COUNT is 1 or more" >&2
  exit 2
}
[ $# -eq 2 ] || usage
case $2 in "" | 0* | *[!0-9]*) usage ;; esac
folder=$1
count=$2

mkdir -p "$folder"
cd "$folder"

# A dump gets its name only when it is whole and on the disk, so a failed one never pushes a good one out.
name=reweb-$(date -u +%Y-%m-%dT%H%M%SZ).dump
rm -f reweb-*.dump.partial
trap 'rm -f "$name.partial"' EXIT
pg_dump --format custom --file "$name.partial"
pg_restore --file /dev/null "$name.partial"
mv "$name.partial" "$name"

printf '%s\n' reweb-????-??-??T??????Z.dump | grep -vxF "$name" | sort -r | tail -n "+$count" | xargs -r rm --
echo "$folder/$name"
