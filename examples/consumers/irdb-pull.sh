#!/bin/sh
# Pulls IRDB's blocklist into FILE and applies it, on a host that has curl but no irdb.
#
#   irdb-pull.sh iptables /var/lib/irdb.ipset     fills two ipsets, and drops what they hold
#   irdb-pull.sh nginx /etc/nginx/irdb.geo        for "include" in a geo block
#   irdb-pull.sh haproxy /etc/haproxy/irdb.lst    for "src -f" in a rule
#
#   IRDB_URL         the server
#   IRDB_TOKEN_FILE  a file that holds a consumer token; or IRDB_TOKEN, the token itself
#   IRDB_CA_FILE     the CA of a private certificate
#   RELOAD           a command in place of the usual reload of nginx or HAProxy
#
# Run it as root, for example from /etc/cron.d/irdb-pull:
#
#   IRDB_URL=https://irdb-api.example.com
#   IRDB_TOKEN_FILE=/etc/irdb/consumer.token
#   PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
#   * * * * * root irdb-pull.sh nginx /etc/nginx/irdb.geo
#
# If anything fails, the last list stays in force and the exit status is not 0.
# Unlike "irdb sync", this does not exempt the host's gateway, its resolvers or
# the IRDB server, so put those on the allowlist.
set -eu

fail() {
	echo "irdb-pull: $1" >&2
	exit 1
}

sha256() { sha256sum <"$1" | cut -d ' ' -f 1; }

# Downloads the list to $work/list. Returns 1 if $file is up to date.
download() {
	have=none
	[ ! -f "$file" ] || have=$(sha256 "$file")
	# The token goes through a pipe, since every user can see a command line.
	status=$(printf 'Authorization: Bearer %s\n' "$token" |
		curl --disable --silent --show-error --compressed --connect-timeout 10 --max-time 300 \
			${IRDB_CA_FILE:+--cacert "$IRDB_CA_FILE"} --header @- --header "If-None-Match: \"$have\"" \
			--dump-header "$work/headers" --output "$work/list" --write-out '%{http_code}' \
			"${IRDB_URL%/}/api/v1/blocklist?format=$format") || fail "the download failed"
	[ "$status" != 304 ] || return 1
	[ "$status" = 200 ] || fail "the server answered $status"
	# Some versions of curl write no file for an empty list.
	: >>"$work/list"
	# The ETag is the list's SHA-256, so neither a part of it nor a proxy's own page passes.
	sum=$(sha256 "$work/list")
	grep -qi "^etag:.*\"${sum:-none}" "$work/headers" || fail "the answer is not a whole blocklist"
	# A proxy may have ignored If-None-Match.
	[ "$sum" != "$have" ]
}

# Puts the new list in place, and the old one back if the reload fails, so that the next run tries again.
replace_and_reload() {
	[ ! -f "$file" ] || cp -p "$file" "$work/old"
	trap 'if [ -f "$work/old" ]; then mv "$work/old" "$file"; else : >"$file"; fi; rm -rf "$work"' EXIT
	mv "$work/list" "$file"
	# A daemon that the command starts must not inherit the lock.
	sh -c "${RELOAD:-$reload}" 9>&- || fail "the reload failed"
	trap 'rm -rf "$work"' EXIT
}

# drop_listed PROGRAM SET RULES drops what a set holds, except for what RULES let pass.
drop_listed() {
	printf '*filter\n:irdb - [0:0]\n%s\n-A irdb -j DROP\nCOMMIT\n' "$3" | "$1-restore" -w --noflush
	"$1" -w -C INPUT ! -i lo -m set --match-set "$2" src -j irdb 2>/dev/null ||
		"$1" -w -I INPUT ! -i lo -m set --match-set "$2" src -j irdb
}

# The list fills spare sets and then swaps them in, so the live ones are never part full.
# What the network needs passes: DHCP, path-MTU errors, MLD and neighbour discovery.
load_into_kernel() {
	ipset restore <"$file"
	drop_listed iptables irdb4 "-A irdb -s 169.254.0.0/16 -j RETURN
-A irdb -p udp --sport 67:68 --dport 67:68 -j RETURN
-A irdb -p icmp --icmp-type fragmentation-needed -j RETURN"
	[ -e /proc/net/if_inet6 ] || return 0
	drop_listed ip6tables irdb6 "-A irdb -s fe80::/10 -j RETURN
-A irdb -p udp --sport 546:547 --dport 546:547 -j RETURN
$(printf -- '-A irdb -p icmpv6 --icmpv6-type %s -j RETURN\n' 2 130 131 132 133 134 135 136 143)"
}

[ $# -eq 2 ] || fail "usage: irdb-pull.sh iptables|nginx|haproxy FILE"
target=$1 file=$2
case $target in
iptables) format=ipset ;;
nginx) format=nginx reload='nginx -q -t && nginx -s reload' ;;
haproxy) format=haproxy reload='systemctl reload haproxy' ;;
*) fail "the target must be iptables, nginx or haproxy, not $target" ;;
esac
[ -n "${IRDB_URL:-}" ] || fail "set IRDB_URL"
token=${IRDB_TOKEN:-}
[ -z "${IRDB_TOKEN_FILE:-}" ] || token=$(tr -d ' \r\n' <"$IRDB_TOKEN_FILE")
[ -n "$token" ] || fail "set IRDB_TOKEN_FILE or IRDB_TOKEN"

# Two runs at once would fill the same spare sets.
umask 077
exec 9>"$file.lock"
flock -n 9 || fail "another run is at work on $file"
umask 022
# Beside the file, so that moving the list there is atomic.
work=$(mktemp -d "$file.XXXXXX")
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

if [ "$target" = iptables ]; then
	# After a reboot the saved list comes back, even while the server is away.
	if [ -f "$file" ] && ! ipset -name list irdb4 >/dev/null 2>&1; then
		load_into_kernel
	fi
	if download; then
		mv "$work/list" "$file"
	fi
	# Also when nothing has changed, since the rules may have been flushed.
	load_into_kernel
elif download; then
	replace_and_reload
fi
